package match

import (
	"math"
	"slices"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/values/keypoint"
	"github.com/lcotdb/lcotdb/lcot"
)

// A candidate is a stored image that the search has hit.
type candidate struct {
	image  lcotdb.Value
	hasKey bool    // its records name it in their metadata, and not only in their IDs
	votes  []pair  // the hits
	weight float64 // of the votes

	lead    lead    // the best guess that the votes give
	counted int     // how many votes there were then
	refuted float64 // the weight of the last lead that failed
	matched bool
	stored  *storedImage // nil until it is first verified
}

// vote gives each of a keypoint's hits to its image.
//
// Lowe's ratio test compares the nearest hit with the second, and so fails when two
// images show the same object. Here each hit is compared with the last, and gets a weight
// and not a verdict. A small weight remains even if all the hits are copies of one
// keypoint, and their geometry then speaks for them.
func (f *finder) vote(asked *feature, hits []lcotdb.Hit) {
	for _, hit := range hits {
		image, hasImage := imageOf(hit.ID, hit.Meta)
		stored, hasPlace := featureOf(hit.Meta, lcot.Measure{})
		if !hasImage || !hasPlace {
			continue
		}
		c := f.byImage[image]
		if c == nil {
			_, hasKey := hit.Meta[keypoint.ImageKey]
			c = &candidate{image: image, hasKey: hasKey}
			f.byImage[image], f.candidates = c, append(f.candidates, c)
		}
		weight := leastVote
		if last := hits[len(hits)-1].Distance; hit.Distance < last {
			weight += float64(1 - hit.Distance/last)
		}
		c.votes = append(c.votes, pair{asked, &stored, weight})
		c.weight += weight
	}
}

// A lead is a rough transform, and the votes that agree with it.
type lead struct {
	fit
	weight float64
	// Whether the keypoints' scales and angles follow the transform. They do not if a
	// file lacks them, or counts them in another way than the query does.
	framed bool
}

// leadByFrames finds the votes that agree best with a single one. The frames of one pair
// give a rotation and a zoom, so no sampling is needed, and two right votes among a
// hundred are enough.
func leadByFrames(votes []pair, fitter fitter) (best lead) {
	const seeds = 24
	var group []pair
	for _, seed := range votes[:min(len(votes), seeds)] {
		q, s := seed.query.direction, seed.stored.direction
		zoom := seed.stored.scale / seed.query.scale
		cos, sin := zoom*(q.X*s.X+q.Y*s.Y), zoom*(q.X*s.Y-q.Y*s.X)
		j := jacobian{cos, -sin, sin, cos}
		if !j.isPlausible() {
			continue
		}
		h := j.taking(seed.query.Point, seed.stored.Point)
		group = group[:0]
		for _, vote := range votes {
			at, _ := h.apply(vote.query.Point)
			reach := fitter.tolerance(zoom) + drift*math.Sqrt(at.minus(seed.stored.Point).squared())
			if at.minus(vote.stored.Point).squared() <= reach*reach && vote.stored.fits(vote.query.under(j)) {
				group = append(group, vote)
			}
		}
		if totalWeight(group) <= best.weight {
			continue
		}
		if group = oneToOne(group); totalWeight(group) > best.weight {
			best = lead{fit{h, slices.Clone(group)}, totalWeight(group), true}
		}
	}
	return best
}

// leadByPlaces finds the votes that agree by their positions alone.
func leadByPlaces(votes []pair, fitter fitter) lead {
	const least = 6 // any three agree, and a few more by chance
	if len(votes) < least {
		return lead{}
	}
	found := fitter.ransac(oneToOne(slices.Clone(votes)), 100)
	if len(found.inliers) < least {
		return lead{}
	}
	framed := 0
	for _, p := range found.inliers {
		if p.stored.fits(p.query.under(found.transform.near(p.query.Point, p.stored.Point))) {
			framed++
		}
	}
	return lead{found, totalWeight(found.inliers), 3*framed > 2*len(found.inliers)}
}
