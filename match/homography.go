package match

import "math"

// A Point is a place in an image, in pixels: X rightwards and Y downwards, from the
// centre of the top left pixel.
type Point struct{ X, Y float64 }

func (p Point) minus(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) squared() float64    { return p.X*p.X + p.Y*p.Y }

// A Homography maps one view of a plane to another. It is a matrix, row by row,
// that multiplies the column (x, y, 1), as OpenCV's does.
type Homography [3][3]float64

// Apply returns where h takes p. It returns false if that is on or beyond the
// horizon, where the other view has no place for p.
func (h Homography) Apply(p Point) (Point, bool) { return h.apply(p) }

// apply is Apply without the copy of h, for inner loops.
func (h *Homography) apply(p Point) (Point, bool) {
	w := h.depth(p)
	if !(w > 0) {
		return Point{}, false
	}
	return Point{(h[0][0]*p.X + h[0][1]*p.Y + h[0][2]) / w, (h[1][0]*p.X + h[1][1]*p.Y + h[1][2]) / w}, true
}

// depth returns the third coordinate of p's image, which is zero on the horizon.
func (h *Homography) depth(p Point) float64 { return h[2][0]*p.X + h[2][1]*p.Y + h[2][2] }

// after returns the homography that applies first, and then h.
func (h Homography) after(first Homography) (product Homography) {
	for i := range 3 {
		for j := range 3 {
			product[i][j] = h[i][0]*first[0][j] + h[i][1]*first[1][j] + h[i][2]*first[2][j]
		}
	}
	return product
}

// A jacobian is the linear map that a homography amounts to near a point. It takes
// (x, y) to (a x + b y, c x + d y).
type jacobian struct{ a, b, c, d float64 }

// near returns h's jacobian at p, which it takes to q.
func (h *Homography) near(p, q Point) jacobian {
	w := 1 / h.depth(p)
	return jacobian{
		(h[0][0] - q.X*h[2][0]) * w, (h[0][1] - q.X*h[2][1]) * w,
		(h[1][0] - q.Y*h[2][0]) * w, (h[1][1] - q.Y*h[2][1]) * w,
	}
}

// taking returns the affine map with this jacobian that takes p to q.
func (j jacobian) taking(p, q Point) Homography {
	return Homography{{j.a, j.b, q.X - j.a*p.X - j.b*p.Y}, {j.c, j.d, q.Y - j.c*p.X - j.d*p.Y}, {0, 0, 1}}
}

func (j jacobian) determinant() float64 { return j.a*j.d - j.b*j.c }

// zoom returns the factor by which j changes lengths, as a mean over directions.
func (j jacobian) zoom() float64 { return math.Sqrt(math.Abs(j.determinant())) }

// isPlausible reports whether SIFT could have matched across j. It cannot in a mirror,
// or at a very steep slant, so such a map only joins keypoints by chance.
func (j jacobian) isPlausible() bool {
	const steepest, greatestZoom = 5.0, 64.0
	area := j.determinant()
	// With singular values s and t, the sum of squares over the area is s/t + t/s.
	return area > 1/(greatestZoom*greatestZoom) && area < greatestZoom*greatestZoom &&
		j.a*j.a+j.b*j.b+j.c*j.c+j.d*j.d < (steepest+1/steepest)*area
}

// Outline returns the frame of a query of this size as it lies on the stored image: a
// convex polygon, clockwise. It has the query's four corners, from the top left, unless
// the frame nears the horizon, where it is cut short.
func (m Match) Outline(width, height float64) []Point {
	h := &m.Transform
	nearest := math.Inf(1)
	for _, inlier := range m.Inliers {
		nearest = min(nearest, h.depth(inlier.Query)/16)
	}
	const edge = 0.5 // from a pixel's centre
	corners := []Point{{-edge, -edge}, {width - edge, -edge}, {width - edge, height - edge}, {-edge, height - edge}}
	var outline []Point
	add := func(p Point) {
		if q, ok := h.apply(p); ok {
			outline = append(outline, q)
		}
	}
	for i, p := range corners {
		next := corners[(i+1)%len(corners)]
		here, there := h.depth(p)-nearest, h.depth(next)-nearest
		if here >= 0 {
			add(p)
		}
		if (here >= 0) != (there >= 0) {
			t := here / (here - there)
			add(Point{p.X + t*(next.X-p.X), p.Y + t*(next.Y-p.Y)})
		}
	}
	return outline
}
