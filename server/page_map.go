package server

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/lcot"
)

const (
	// maxPlaces is the size of a map's sample. Its cost grows with the square.
	maxPlaces       = 800
	defaultClusters = 4
	maxKeys         = 200
)

type drawnMap struct {
	Places   []place  `json:"places"`
	Groups   []group  `json:"groups"`
	Grid     grid     `json:"grid"`
	Keys     []string `json:"keys"`  // of the metadata, to colour by
	Total    int      `json:"total"` // of the records that the places were sampled from
	Warnings []string `json:"warnings,omitempty"`
}

// A place has the coordinates that the mds command would give it.
type place struct {
	ID    string  `json:"id"`
	Title string  `json:"title"`
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	Group int     `json:"group"`
	Glyph string  `json:"glyph,omitempty"`
}

type grid struct {
	Step float64 `json:"step"`
	Name string  `json:"name"`
}

func (s *server) drawMap(c *call) error {
	clusters, clustersErr := c.count("clusters", defaultClusters, maxKinds)
	filters, warnings, err := s.filters(c.ctx, c.params["where"])
	if err := cmp.Or(clustersErr, err); err != nil {
		return err
	}
	records, total, err := s.db.Sample(c.ctx, maxPlaces, filters...)
	if err != nil {
		return asBadRequest(err)
	}
	m := drawnMap{Places: []place{}, Groups: []group{}, Keys: keysOf(records), Total: total, Warnings: warnings}
	if len(records) == 0 {
		return c.json(m)
	}
	measures := make([]lcot.Measure, len(records))
	for i, record := range records {
		measures[i] = record.Measure
	}
	var labels []int
	if key := c.params.Get("key"); key != "" {
		m.Groups, labels = groupByKey(records, key)
	} else if m.Groups, labels, err = s.cluster(c.ctx, measures, clusters); err != nil {
		return err
	}
	points, err := s.layOut(c.ctx, measures)
	if err != nil {
		return err
	}
	style, extent := s.style(), lcot.Angle(0)
	for i, record := range records {
		x, y := points[i][0], points[i][1]
		p := place{ID: record.ID, Title: output.Escape(record.ID), X: style.Unit.Value(x), Y: style.Unit.Value(y), Group: labels[i]}
		if len(records) <= rose.MaxPanels {
			p.Glyph = style.Glyph(record.Measure)
		}
		m.Places, extent = append(m.Places, p), max(extent, x, -x, y, -y)
		m.Groups[p.Group].Size++
	}
	m.Grid.Step, m.Grid.Name = style.GridStep(extent)
	return c.largeJSON(m)
}

func (s *server) layOut(ctx context.Context, measures []lcot.Measure) ([][]lcot.Angle, error) {
	distances, err := s.db.Space().Matrix(ctx, measures, lcot.MetricEmbedding, 2)
	if err != nil {
		return nil, err
	}
	return lcot.MDS(ctx, distances, 2)
}

// cluster groups measures as the cluster command does with its default seed.
func (s *server) cluster(ctx context.Context, measures []lcot.Measure, k int) (groups []group, labels []int, err error) {
	clustering, err := s.db.Space().KMeans(ctx, measures, max(1, min(k, len(measures))), 1)
	for i := range clustering.Centers {
		groups = append(groups, group{Name: "cluster " + strconv.Itoa(i), Colour: kindColour(i)})
	}
	return groups, clustering.Labels, err
}

func keysOf(records []lcotdb.Record) []string {
	seen := map[string]bool{}
	for _, record := range records {
		for key := range record.Meta {
			seen[key] = true
		}
	}
	keys := slices.AppendSeq([]string{}, maps.Keys(seen))
	slices.Sort(keys)
	return keys[:min(len(keys), maxKeys)]
}
