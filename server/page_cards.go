package server

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/rose"
)

const cardsPerPage = 48

// A card is a record as the page shows it. Its numbers are text, since JavaScript
// would round a long integer. Hidden characters are escaped in all that is shown.
type card struct {
	ID      string      `json:"id"`
	Title   string      `json:"title"`
	Caption string      `json:"caption"`
	Total   string      `json:"total"`
	Meta    [][2]string `json:"meta"`
	Summary string      `json:"summary"` // the metadata on one line, rounded
	Rose    rose.Scene  `json:"rose,omitzero"`

	Picture  string `json:"picture,omitempty"` // the name to ask /page/picture for
	Keypoint circle `json:"keypoint,omitzero"`

	Rank     int    `json:"rank,omitempty"`
	Distance string `json:"distance,omitempty"`
	Rotation string `json:"rotation,omitempty"`
}

func (s *server) cardOf(record lcotdb.Record, scene rose.Scene) card {
	c := card{
		ID:      record.ID,
		Title:   output.Escape(record.ID),
		Caption: s.style().Caption(record.Measure),
		Total:   output.Total(record.Measure),
		Meta:    [][2]string{},
		Rose:    scene,
	}
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(record.Meta)) {
		value := record.Meta[key]
		c.Meta = append(c.Meta, [2]string{output.Escape(key), output.Escape(value.String())})
		pairs = append(pairs, key+"="+rounded(value))
	}
	c.Summary = output.Escape(fmt.Sprintf("%.300s", strings.Join(pairs, "  ")))
	if s.showsPictures() {
		c.Picture, c.Keypoint = s.pictureOf(record)
	}
	return c
}

// rounded writes a value, with five digits if it is a fraction.
func rounded(value lcotdb.Value) string {
	if x, _ := value.Float(); x != math.Trunc(x) {
		return strconv.FormatFloat(x, 'g', 5, 64)
	}
	return value.String()
}

func (s *server) drawRecord(c *call) error {
	record, err := s.db.Get(c.ctx, c.params.Get("id"))
	if err != nil {
		return err
	}
	return c.largeJSON(s.cardOf(record, s.style().Scene(record.Measure)))
}

type pageOfCards struct {
	Cards    []card   `json:"cards"`
	Limit    int      `json:"limit"`
	Total    int      `json:"total"`
	Warnings []string `json:"warnings,omitempty"`
}

func (s *server) drawRecords(c *call) error {
	offset, offsetErr := c.count("offset", 0, math.MaxInt32)
	filters, warnings, err := s.filters(c.ctx, c.params["where"])
	if err := cmp.Or(offsetErr, err); err != nil {
		return err
	}
	snapshot, err := s.db.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Close()
	page, style := pageOfCards{Cards: []card{}, Limit: cardsPerPage, Warnings: warnings}, s.style()
	if page.Total, err = snapshot.Count(c.ctx, filters...); err != nil {
		return asBadRequest(err)
	}
	for record, err := range snapshot.RecordsAfter(c.ctx, "", offset, filters...) {
		if err != nil {
			return asBadRequest(err)
		}
		if page.Cards = append(page.Cards, s.cardOf(record, style.Scene(record.Measure))); len(page.Cards) == cardsPerPage {
			break
		}
	}
	return c.largeJSON(page)
}

type drawnHits struct {
	Query    card        `json:"query"`
	Editor   rose.Editor `json:"editor"`
	Hits     []card      `json:"hits"`
	Warnings []string    `json:"warnings,omitempty"`
}

// drawHits answers with each hit drawn over the query.
func (q *search) drawHits() (err error) {
	if len(q.hits) != 1 || len(q.hits[0]) > rose.MaxPanels {
		return badRequest("the page draws one query, and hits up to the limit of %d; for more, use /v1/query", rose.MaxPanels)
	}
	s := q.server
	answer, style := drawnHits{Hits: []card{}, Warnings: q.warnings}, s.style()
	var asked lcotdb.Record
	if q.measures != nil {
		asked.Measure = q.measures[0]
		answer.Editor = style.EditorOfDrawn(asked.Measure)
	} else {
		if asked, err = q.view.Get(q.ctx, q.names[0]); err != nil {
			return err
		}
		answer.Editor = style.Editor(asked.Measure)
	}
	answer.Query = s.cardOf(asked, rose.Scene{})
	for i, hit := range q.hits[0] {
		record, err := q.view.Get(q.ctx, hit.ID)
		if err != nil {
			return err
		}
		drawn := s.cardOf(record, style.SceneOver(record.Measure, asked.Measure, hit.Rotation))
		drawn.Rank, drawn.Distance = q.Offset+i+1, output.Angle(hit.Distance, style.Unit)
		if q.AnyRotation {
			drawn.Rotation = output.Angle(hit.Rotation, style.Unit)
		}
		answer.Hits = append(answer.Hits, drawn)
	}
	return q.largeJSON(answer)
}

// largeJSON answers with a value that counts against the limits on answers.
func (c *call) largeJSON(value any) error {
	if err := c.json(value); err != nil {
		return err
	}
	return c.checkSize()
}
