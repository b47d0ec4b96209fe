package rotation

import (
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/curve"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// buildCurve groups the vertices into the tree of chords.
func (p *Path) buildCurve() {
	c := &p.curve
	*c = curve.Curve{Vertices: c.Vertices[:0], Chords: c.Chords[:0]}
	for _, v := range p.vertices {
		c.Vertices = append(c.Vertices, p.vectors[v.offset:][:2*p.width])
	}
	last := len(p.vertices) - 1
	p.measureFrom(0, 0, last)
	p.measureFrom(1, 0, last)
	ends := kernel.Distance(c.Vertex(0, 0), c.Vertex(last, 0))
	p.vertices[0].fromEnds, p.vertices[last].fromEnds = [2]uint64{0, ends}, [2]uint64{ends, 0}
	for i := range last {
		// No point of a piece is further from an end than half of a round trip through the piece.
		a, b := &p.vertices[i], &p.vertices[i+1]
		for end := range a.fromEnds {
			c.Extent = max(c.Extent, (math.Sqrt(float64(a.fromEnds[end]))+b.along-a.along+math.Sqrt(float64(b.fromEnds[end])))/2)
		}
	}
	p.addChord(0, last)
}

// measureFrom measures the vertices between two others from one of them: 0 for from, 1 for to.
func (p *Path) measureFrom(end, from, to int) {
	point := p.curve.Vertex([...]int{from, to}[end], 0)
	for i := from + 1; i < to; i++ {
		p.vertices[i].fromEnds[end] = kernel.Distance(p.curve.Vertex(i, 0), point)
	}
}

// addChord adds the chord between two vertices, and all those below it. The vertices
// between them must have been measured from both.
func (p *Path) addChord(from, to int) int {
	c := curve.Chord{From: from, To: to, Squared: float64(kernel.Distance(p.curve.Vertex(from, 0), p.curve.Vertex(to, 0)))}
	at := len(p.curve.Chords)
	p.curve.Chords = append(p.curve.Chords, c)
	var split int
	if gap, ok := p.middleGap(from, to); ok {
		split, c.Deviation = min(gap, to-1), math.Inf(1)
	} else if split, c.Deviation = p.farthest(&c); to > from+1 && p.vertices[to].along-p.vertices[from].along >= levels/2 {
		c.Deviation = math.Inf(1) // coordinates may wrap, and then farthest gives too little
	}
	if to > from+1 {
		p.measureFrom(1, from, split)
		p.measureFrom(0, split, to)
		c.Left, c.Right = p.addChord(from, split), p.addChord(split, to)
	}
	p.curve.Chords[at] = c
	return at
}

// middleGap returns the vertex after the gap that is nearest the middle of a chord. A path
// can have thousands of gaps, and halving it at that one keeps the tree shallow.
func (p *Path) middleGap(from, to int) (gap int, ok bool) {
	offCentre := func(i int) int { return max(i-from, to-i) }
	for i := from + 1; i <= to; i++ {
		if !p.vertices[i].joined && (!ok || offCentre(i) < offCentre(gap)) {
			gap, ok = i, true
		}
	}
	return gap, ok
}

// farthest returns the vertex at which to halve a chord, and the chord's deviation.
// The distance from a chord is convex, so it is greatest at a vertex. Halving it there,
// as Douglas and Peucker do, finds the kinks. A straight one is halved near its middle.
func (p *Path) farthest(c *curve.Chord) (split int, deviation float64) {
	start, end, best := p.vertices[c.From].along, p.vertices[c.To].along, -1.0
	for i := c.From + 1; i < c.To; i++ {
		v := &p.vertices[i]
		_, squared := kernel.NearestOnLine(c.Squared, v.fromEnds[0], v.fromEnds[1])
		deviation = max(deviation, squared)
		// The two small terms favour the middle, by length and then by count.
		if score := squared + float64((v.along-start)*(end-v.along)/1024) + float64(min(i-c.From, c.To-i)); score > best {
			split, best = i, score
		}
	}
	return split, math.Sqrt(deviation)
}
