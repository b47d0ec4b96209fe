package server

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/lcot"
)

// A description tells the page what to offer.
type description struct {
	Name        string      `json:"name"`
	Records     int         `json:"records"`
	Traits      []string    `json:"traits"`
	HasMetrics  bool        `json:"has_metrics"`
	HasRotation bool        `json:"has_rotation"`
	HasPictures bool        `json:"has_pictures"`
	Feature     featureKind `json:"feature"`
	Examples    []string    `json:"examples"` // of filters
	Blank       drawing     `json:"blank"`

	MaxPictureBytes int `json:"max_picture_bytes"`
}

// A drawing is a histogram, as a query gives one.
type drawing struct {
	Bins      []float64 `json:"bins"`
	FirstEdge float64   `json:"first_edge"`
}

// describeDatabase reads one record, so that the page opens as quickly on any file.
func (s *server) describeDatabase(c *call) error {
	info, err := s.db.Info()
	if err != nil {
		return err
	}
	var first lcotdb.Record
	for first, err = range s.db.Records(c.ctx) {
		break
	}
	if err != nil {
		return err
	}
	settings := s.db.Settings()
	return c.json(description{
		Name:        output.Escape(s.options.Name),
		Records:     info.Records,
		Traits:      traitsOf(settings),
		HasMetrics:  settings.Cells == 1,
		HasRotation: settings.Cells == 1 && settings.Reference.IsZero(),
		HasPictures: s.showsPictures(),
		Feature:     s.featureKind(first),
		Examples:    exampleFilters(first.Meta),
		Blank:       blankLike(s.style(), first.Measure),

		MaxPictureBytes: maxPictureBytes,
	})
}

// style returns how the plot command would draw the records.
func (s *server) style() rose.Style {
	style := rose.StyleOf(s.db.Space(), s.db.Settings())
	style.Mathematical = s.options.Mathematical
	return style
}

func traitsOf(settings lcotdb.Settings) []string {
	circles := map[lcot.Unit]string{
		lcot.Degrees: "degrees", lcot.Radians: "radians", lcot.Turns: "turns",
		lcot.Hours: "time of day", output.Week: "time of week", output.Year: "time of year",
	}
	feature, _, _ := strings.Cut(output.Escape(settings.Feature), ",")
	traits := []string{cmp.Or(feature, circles[settings.Unit], settings.Unit.String()+" to a turn")}
	if settings.Axial {
		traits = append(traits, "axial")
	}
	if settings.Cells > 1 {
		traits = append(traits, fmt.Sprint(settings.Cells, " cells"))
	}
	return traits
}

// isPlainWord reports whether text is short, and a filter can hold it without quotes.
func isPlainWord(text string) bool {
	return text != "" && utf8.RuneCountInString(text) <= 40 && !strings.ContainsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsNumber(r) && !strings.ContainsRune("_./-", r)
	})
}

func exampleFilters(meta lcotdb.Meta) []string {
	const most = 12
	examples := []string{}
	for _, key := range slices.Sorted(maps.Keys(meta)) {
		// Few records would equal a fraction.
		value := meta[key].String()
		if x, _ := meta[key].Float(); x == math.Trunc(x) && isPlainWord(key) && isPlainWord(value) && len(examples) < most {
			examples = append(examples, key+"="+value)
		}
	}
	return examples
}

// blankLike returns an even drawing to start from. It has the petals of m, unless m
// is zero or they are too few or too fine to draw with.
func blankLike(style rose.Style, m lcot.Measure) drawing {
	const weight, fewest, most = 25, 4, 72
	cells := style.Space.Config().Cells
	if !m.IsZero() {
		if e := style.Editor(m); cells > 1 || len(e.Petals) >= fewest && len(e.Petals) <= most {
			return drawing{slices.Repeat([]float64{weight}, len(e.Petals)), e.FirstEdge}
		}
	}
	petals := style.TimeBins()
	if cells > 1 {
		petals = 8 * cells
	}
	return drawing{Bins: slices.Repeat([]float64{weight}, petals)}
}
