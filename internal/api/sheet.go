package api

import (
	"context"
	"fmt"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/lcot"
)

// A Sheet is queries and their hits, to be drawn.
type Sheet struct {
	Style        rose.Style
	Offset       int
	WithRotation bool

	Names    []string
	Measures []lcot.Measure // nil if the names are those of stored records
	Hits     [][]lcotdb.Hit
	Get      func(ctx context.Context, id string) (lcotdb.Record, error)
}

// Figure draws each query beside its hits, for as many roses as a picture holds.
func (s Sheet) Figure(ctx context.Context) (figure rose.Figure, roses int, err error) {
	var groups [][]rose.Panel
	for i, hits := range s.Hits {
		room := rose.MaxPanels - roses
		if i > 0 && 1+len(hits) > room {
			break
		}
		group, err := s.panels(ctx, i, hits[:min(len(hits), room-1)])
		if err != nil {
			return figure, 0, err
		}
		groups, roses = append(groups, group), roses+len(group)
	}
	figure, err = s.Style.Sheet(groups...)
	return figure, roses, err
}

// panels returns the i-th query and those hits.
func (s Sheet) panels(ctx context.Context, i int, hits []lcotdb.Hit) (_ []rose.Panel, err error) {
	var asked lcotdb.Record
	if s.Measures != nil {
		asked.Measure = s.Measures[i]
	} else if asked, err = s.Get(ctx, s.Names[i]); err != nil {
		return nil, err
	}
	panels := []rose.Panel{{Title: s.Names[i], Caption: "query", Measure: asked.Measure, Highlight: true}}
	for rank, hit := range hits {
		record, err := s.Get(ctx, hit.ID)
		if err != nil {
			return nil, err
		}
		caption := fmt.Sprintf("#%d · distance %s", s.Offset+rank+1, output.Angle(hit.Distance, s.Style.Unit))
		if s.WithRotation {
			caption += " · rotation " + output.Angle(hit.Rotation, s.Style.Unit)
		}
		panels = append(panels, rose.Panel{Title: hit.ID, Caption: caption, Measure: record.Measure})
	}
	return panels, nil
}
