package match

import "math"

// accepts reports whether a fit is a match. No count of inliers can settle that: six may be
// all that a plain picture has, while two different chessboards give forty.
func (v verifier) accepts(found fit) bool {
	inliers := found.inliers
	// Inliers along one line leave the transform open.
	if len(inliers) < leastInliers ||
		spreadOf(inliers, querySide).thickness() < v.inQuery || spreadOf(inliers, storedSide).thickness() < v.inStored {
		return false
	}
	// The less the images agree, the more the inliers must stand out within the stored one.
	tested := inliers[:min(len(inliers), ratioTests)]
	agreement := v.agreement(found) * variety(tested)
	needed := leastEvidence*leastEvidence/(agreement*agreement) - 1
	if len(inliers) >= manyInliers {
		needed = min(needed, distinctAlone)
	}
	for i := 0; needed > 0 && needed <= float64(len(tested)-i); i++ {
		needed -= 1 - v.ratio(tested[i])
	}
	return needed <= 0
}

// agreement weighs a fit's inliers against the keypoints that lie where the images overlap.
// More keypoints give more inliers by chance. And inliers in a small part of the overlap, such
// as the title bars of two windows, show that the rest is different.
func (v verifier) agreement(found fit) float64 {
	var overlap []pair
	for i := range v.query.features {
		asked := &v.query.features[i]
		if at, ok := found.transform.apply(asked.Point); ok && v.stored.contains(at) {
			overlap = append(overlap, pair{query: asked})
		}
	}
	count := max(len(found.inliers), min(len(overlap), 3*len(v.stored.features)))
	agreement := float64(len(found.inliers)) / math.Sqrt(float64(count))
	if covered, wanted := spreadOf(found.inliers, querySide).area(), fullCover*spreadOf(overlap, querySide).area(); covered < wanted {
		agreement *= covered / wanted
	}
	return agreement
}

// variety returns the share of the inliers that remains if those that look alike count as
// one. The squares of a chessboard fit any other chessboard, so a hundred of them say no
// more than a few. Jégou, Douze and Schmid call such repeats bursts (CVPR 2009).
func variety(inliers []pair) (share float64) {
	const rounding = 1e-9 // so that an exact copy of a pattern has no look-alikes
	for _, p := range inliers {
		alike, limit := 0, lookAlike*p.query.gap(p.stored.rooted())-rounding
		for _, other := range inliers {
			if p.stored.gap(other.stored.rooted()) < limit {
				alike++
			}
		}
		share += 1 / float64(max(alike, 1)*len(inliers))
	}
	return share
}

// ratio is Lowe's ratio within the stored image: the distance between a pair's descriptors,
// over that to the nearest one elsewhere in it. It is 1 if that is no further.
func (v verifier) ratio(p pair) float64 {
	own, rival := p.query.gap(p.stored.rooted()), 1.0
	for i := range v.stored.features {
		if s := &v.stored.features[i]; s.minus(p.stored.Point).squared() > 4*v.inStored*v.inStored {
			if rival = min(rival, p.query.gap(s.rooted())); rival <= own {
				return 1
			}
		}
	}
	return math.Sqrt(own / rival)
}
