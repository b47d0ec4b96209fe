package rotation

import (
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// measureFrom fills in fromEnds[end] for the vertices between two others.
func (p *Path) measureFrom(end, from, to int) {
	point := p.points[[...]int{from, to}[end]]
	for i := from + 1; i < to; i++ {
		p.vertices[i].fromEnds[end] = kernel.Distance(p.points[i], point)
	}
}

// addChord adds the chord between two vertices, and all those below it. The vertices
// between them must have been measured from both.
func (p *Path) addChord(from, to int) int {
	c := index.Chord{From: from, To: to, Squared: float64(kernel.Distance(p.points[from], p.points[to]))}
	at := len(p.chords)
	p.chords = append(p.chords, c)
	jump := slices.IndexFunc(p.vertices[from+1:to+1], func(v vertex) bool { return !v.joined })
	split := min(from+1+jump, to-1)
	if jump < 0 {
		split, c.Deviation = p.farthest(&c)
	}
	if jump >= 0 || to > from+1 && p.vertices[to].along-p.vertices[from].along >= levels/2 { // coordinates may wrap
		c.Deviation = math.Inf(1)
	}
	if to > from+1 {
		p.measureFrom(1, from, split)
		p.measureFrom(0, split, to)
		c.Left, c.Right = p.addChord(from, split), p.addChord(split, to)
	}
	p.chords[at] = c
	return at
}

// farthest returns the vertex at which to halve a chord, and the chord's deviation.
// The distance from a chord is convex, so it is greatest at a vertex. Halving it there,
// as Douglas and Peucker do, finds the kinks. A straight one is halved near its middle.
func (p *Path) farthest(c *index.Chord) (split int, deviation float64) {
	start, end, best := p.vertices[c.From].along, p.vertices[c.To].along, -1.0
	for i := c.From + 1; i < c.To; i++ {
		v := &p.vertices[i]
		_, squared := kernel.NearestOnLine(c.Squared, v.fromEnds[0], v.fromEnds[1])
		deviation = max(deviation, squared)
		if score := squared + float64((v.along-start)*(end-v.along)/1024) + float64(min(i-c.From, c.To-i)); score > best {
			split, best = i, score
		}
	}
	return split, math.Sqrt(deviation)
}
