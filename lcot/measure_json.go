package lcot

import (
	"bytes"
	"encoding/json"
	"errors"
)

// measureJSON has the keys that the command line's JSON Lines have.
type measureJSON struct {
	Unit         string  `json:"unit,omitempty"`
	Bins         numbers `json:"bins,omitempty"`
	FirstEdge    float64 `json:"first_edge,omitempty"`
	Angles       numbers `json:"angles,omitempty"`
	Weights      numbers `json:"weights,omitempty"`
	Observations int     `json:"observations,omitempty"`
}

// numbers is a list that refuses a null, which package json would take for 0.
type numbers []float64

func (n *numbers) UnmarshalJSON(data []byte) error {
	if data[0] == '[' && bytes.Contains(data, []byte("null")) {
		return errors.New("a list holds null, where a number must be")
	}
	return json.Unmarshal(data, (*[]float64)(n))
}

// MarshalJSON writes m as one of these, or as {} if it is the zero Measure:
//
//	{"unit":"turn","bins":[3,0,1],"first_edge":0.5}
//	{"unit":"turn","angles":[0.25,0.5],"weights":[2,1],"observations":3}
//
// Angles are in turns because those come back to the last bit.
func (m Measure) MarshalJSON() ([]byte, error) {
	if m.IsZero() {
		return []byte("{}"), nil
	}
	j := measureJSON{Unit: "turn", Observations: m.observations}
	if m.IsHistogram() {
		j.Bins, j.FirstEdge = m.weights, m.firstEdge.Turns()
	} else {
		j.Weights = m.weights
		for _, angle := range m.angles {
			j.Angles = append(j.Angles, angle.Turns())
		}
	}
	return json.Marshal(j)
}

// UnmarshalJSON reads what MarshalJSON writes. The unit may be any that [ParseUnit]
// reads, and is degrees if left out. Angles without weights weigh 1 each.
func (m *Measure) UnmarshalJSON(data []byte) error {
	if string(data) == "null" { // which by the custom of package json changes nothing
		return nil
	}
	j := measureJSON{Unit: "deg"}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&j); err != nil {
		return badMeasure(`%v; write {"bins":[...]} or {"angles":[...]}`, err)
	}
	read, err := j.measure()
	if err != nil {
		return err
	}
	if *m = read; j.Observations > 0 {
		*m = read.WithObservations(j.Observations)
	}
	return nil
}

func (j *measureJSON) measure() (Measure, error) {
	unit, err := ParseUnit(j.Unit)
	isHistogram, isAtoms := j.Bins != nil || j.FirstEdge != 0, j.Angles != nil || j.Weights != nil
	switch {
	case err != nil:
		return Measure{}, badMeasure("%v", err)
	case j.Observations < 0:
		return Measure{}, badMeasure("there cannot be %d observations", j.Observations)
	case isHistogram && isAtoms:
		return Measure{}, badMeasure("give bins and a first_edge, or angles and weights, and not both")
	case isHistogram:
		return HistogramFrom(unit.Direction(j.FirstEdge), j.Bins)
	case isAtoms:
		angles := make([]Angle, len(j.Angles))
		for i, x := range j.Angles {
			angles[i] = unit.Direction(x)
		}
		return Atoms(angles, j.Weights)
	}
	return Measure{}, nil
}
