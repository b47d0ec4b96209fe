package match

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb/internal/values/keypoint"
	"github.com/lcotdb/lcotdb/query"
)

// A storedImage is a candidate's features, from left to right.
type storedImage struct {
	view
	typical []float64 // the mean of some of their roots
}

func (f *finder) load(ctx context.Context, c *candidate) (*storedImage, error) {
	own, err := c.filter()
	if err != nil {
		return nil, err
	}
	var features []feature
	for record, err := range f.snapshot.Records(ctx, append(slices.Clip(f.filters), own)...) {
		if err != nil {
			return nil, err
		}
		image, _ := imageOf(record.ID, record.Meta)
		if stored, ok := featureOf(record.Meta, record.Measure); ok && image == c.image {
			features = append(features, stored)
		}
	}
	slices.SortFunc(features, func(a, b feature) int { return cmp.Compare(a.X, b.X) })
	stored := &storedImage{view: newView(features), typical: make([]float64, f.query.features[0].measure.Len())}
	const samples = 32
	step := len(features)/samples + 1
	for i := 0; i < len(features); i += step {
		if roots := features[i].rooted(); len(roots) == len(stored.typical) {
			floats.AddScaled(stored.typical, 1/float64((len(features)+step-1)/step), roots)
		}
	}
	return stored, nil
}

// filter passes c's records, and perhaps a few more.
func (c *candidate) filter() (query.Filter, error) {
	if c.hasKey {
		return query.Eq(keypoint.ImageKey, c.image), nil
	}
	// A wildcard stands for each character that would need an escape.
	name := strings.NewReplacer(`'`, "_", `\`, "_", "%", "_").Replace(c.image.String())
	return query.Parse("id like '" + name + ":%'")
}

// A verifier compares the query with one stored image.
type verifier struct {
	fitter
	query  *view
	stored *storedImage
	framed bool
}

// verify grows a lead into a fit, with no more searches. The transform says where each
// keypoint of the query should be, so only the few stored ones there are compared with it.
func (v verifier) verify(l lead) fit {
	// The lead is less sure the further a keypoint is from its votes.
	var pairs []pair
	for i, left := 0, scouts; i < len(v.query.features) && left > 0; i++ {
		asked := &v.query.features[i]
		if at, ok := l.transform.apply(asked.Point); ok && v.stored.contains(at) {
			left--
		}
		nearest := math.Inf(1)
		for _, p := range l.inliers[:min(len(l.inliers), 16)] {
			nearest = min(nearest, asked.minus(p.query.Point).squared())
		}
		pairs = v.appendPartner(pairs, asked, &l.transform, drift*math.Sqrt(nearest)+2*v.inQuery)
	}
	best := v.ransac(oneToOne(append(pairs, l.inliers...)), 200)

	for range 4 {
		if len(best.inliers) < 4 {
			return fit{}
		}
		pairs = pairs[:0]
		for i := range v.query.features {
			pairs = v.appendPartner(pairs, &v.query.features[i], &best.transform, 2*v.inQuery)
		}
		before := len(best.inliers)
		pairs = oneToOne(pairs)
		if best = v.refine(v.inliers(nil, pairs, &best.transform, 2), pairs); len(best.inliers) <= before+before/10 {
			break
		}
	}
	return best
}

// appendPartner pairs asked with the most like it of the stored features around its place
// under h, if that is much more like it than the image's features are in general. The
// reach is in the query's pixels.
func (v verifier) appendPartner(pairs []pair, asked *feature, h *Homography, reach float64) []pair {
	at, ok := h.apply(asked.Point)
	if !ok {
		return pairs
	}
	j := h.near(asked.Point, at)
	expected, features := asked.under(j), v.stored.features
	reach = max(v.inStored, blobTolerance*expected.scale) + reach*j.zoom()
	var partner *feature
	least := 1.0
	for i := sort.Search(len(features), func(i int) bool { return features[i].X >= at.X-reach }); i < len(features) && features[i].X <= at.X+reach; i++ {
		if s := &features[i]; s.minus(at).squared() <= reach*reach && (!v.framed || s.fits(expected)) {
			if gap := asked.gap(s.rooted()); gap < least {
				partner, least = s, gap
			}
		}
	}
	if partner == nil {
		return pairs
	}
	if ratio := math.Sqrt(least / asked.gap(v.stored.typical)); ratio < greatestGap {
		pairs = append(pairs, pair{asked, partner, 1 - ratio})
	}
	return pairs
}
