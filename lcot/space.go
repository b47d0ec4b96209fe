package lcot

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// MaxDims is the most coordinates that a vector may have.
const MaxDims = 4096

const defaultDims = 64

// Config describes a [Space]. Fields left zero take their defaults.
type Config struct {
	// Dims is the number of coordinates for a measure, 64 by default, or for each
	// cell when there are several.
	Dims int
	// Reference is the measure that every map starts from: a histogram with no
	// empty bin. The default is the uniform measure.
	Reference Measure
	// Axial says that the data repeats every half turn, as the direction of a line
	// does. Atoms half a turn apart are then the same, and a histogram's bins span
	// half a turn from its first edge. Angles in and out remain true angles.
	Axial bool
	// Cells, if above 1, makes each measure that many histograms laid end to end,
	// as in a SIFT descriptor. Such a space offers only embedded distances.
	Cells int
	// CellWeights tunes the distance when there are several cells.
	CellWeights CellWeights
}

// A Space embeds and compares measures. Make one with [NewSpace]. It never changes,
// and is safe for concurrent use. Methods that have no meaning with several cells
// return an error that wraps [errors.ErrUnsupported].
type Space struct {
	config    Config
	width     int
	step      Angle
	folds     float64 // periods in a turn; angles are multiplied by it on the way in
	reference curve   // the reference's quantile function
}

// NewSpace returns the space that config describes.
func NewSpace(config Config) (*Space, error) {
	if config.Dims < 0 || config.Dims > MaxDims {
		return nil, fmt.Errorf("dims is %d; it must be from 1 to the limit of %d coordinates", config.Dims, MaxDims)
	}
	if config.Cells < 0 {
		return nil, fmt.Errorf("cells is %d; it must be positive", config.Cells)
	}
	config.Cells = max(config.Cells, 1)
	s := &Space{config: config, folds: float64(1 + oneIf(config.Axial)), reference: curve{{0, 0, 1}, {1, 1, 0}}}
	setUp := s.setUpSingle
	if config.Cells > 1 {
		setUp = s.setUpCells
	}
	if err := setUp(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Space) setUpSingle() error {
	if s.config.CellWeights != (CellWeights{}) {
		return errors.New("cell weights need more than one cell")
	}
	if s.config.Dims == 0 {
		s.config.Dims = defaultDims
	}
	s.width = s.config.Dims
	s.step = s.unfold(1 / (levels * math.Sqrt(float64(s.width))))

	reference := s.config.Reference
	if reference.IsZero() {
		return nil
	}
	if !reference.IsHistogram() {
		return badMeasure("the reference must be a histogram, not atoms; bin it first")
	}
	if i := slices.Index(reference.weights, 0); i >= 0 {
		return badMeasure("bin %d of %d in the reference is empty; every bin needs a positive weight", i+1, reference.Len())
	}
	s.reference = quantile(nil, reference, s.folds)
	return nil
}

// Config returns the space's configuration, with its defaults filled in. The
// uniform reference stays the zero Measure.
func (s *Space) Config() Config { return s.config }

// Width returns the length of an embedding's vector.
func (s *Space) Width() int { return s.width }

// Period returns the angle after which the data repeats: a turn, or half of one
// in an axial space.
func (s *Space) Period() Angle { return s.unfold(1) }

// unfold turns a share of the period into a true angle.
func (s *Space) unfold(x float64) Angle { return Angle(x / s.folds) }

// Check reports cheaply whether m belongs in the space. If it returns nil,
// embedding m cannot fail.
func (s *Space) Check(m Measure) error {
	if m.IsZero() {
		return badMeasure("it is empty; make one with lcot.Histogram or lcot.Atoms")
	}
	if s.config.Cells > 1 {
		return s.checkCells(m)
	}
	return nil
}

// checkSingle admits measures to an operation that needs a single circle.
func (s *Space) checkSingle(operation string, measures ...Measure) error {
	if s.config.Cells > 1 {
		return fmt.Errorf("%w: %s needs measures of one cell, and these have %d", errors.ErrUnsupported, operation, s.config.Cells)
	}
	return s.checkAll(measures)
}

func (s *Space) checkAll(measures []Measure) error {
	for i, m := range measures {
		if err := s.Check(m); err != nil {
			return fmt.Errorf("measure %d of %d: %w", i+1, len(measures), err)
		}
	}
	return nil
}

// Step returns the distance between two vectors that differ by 1 in one
// coordinate. [Space.Distance] is Step times the root of a whole number.
func (s *Space) Step() Angle { return s.step }

// Distance returns the LCOT distance as two embeddings from this space estimate
// it. It is a metric on the vectors, and NaN if either has the wrong length.
func (s *Space) Distance(a, b Embedding) Angle {
	if len(a.Vector) != s.width || len(b.Vector) != s.width {
		return Angle(math.NaN())
	}
	return s.step * Angle(math.Sqrt(float64(kernel.Distance(a.Vector, b.Vector))))
}

// Mean returns m's mean direction, in [0, Period), and its mean resultant length,
// from 0 for balanced mass to 1 for a single direction. A bin's mass counts at its
// centre, and several cells are pooled. Both are 0 if m has no mean direction or
// fails [Space.Check].
func (s *Space) Mean(m Measure) (direction Angle, resultant float64) {
	if s.Check(m) != nil {
		return 0, 0
	}
	bins := m.Len() / s.config.Cells
	var x, y float64
	for i := range m.weights {
		var angle float64
		if m.IsHistogram() {
			angle = float64(m.firstEdge)*s.folds + (float64(i%bins)+0.5)/float64(bins)
		} else {
			angle = float64(m.angles[i]) * s.folds
		}
		sin, cos := math.Sincos(2 * math.Pi * wrap(angle))
		x += m.mass(i) * cos
		y += m.mass(i) * sin
	}
	const noise = 1e-14
	if resultant = math.Hypot(x, y); resultant < noise {
		return 0, 0
	}
	turns := math.Atan2(y, x) / (2 * math.Pi)
	if math.Abs(turns) < noise { // or north could come out as 359.99999999999994°
		turns = 0
	}
	return s.unfold(fraction(turns)), min(resultant, 1)
}
