// Package lcot is the mathematics of lcotdb: probability measures on the
// circle, and optimal transport between them. It follows Diaz Martin et al.,
// "LCOT: Linear Circular Optimal Transport".
//
// A [Measure] is a histogram or a set of weighted angles. A [Space] fixes a
// reference measure, and describes every other measure by the map that carries
// the reference onto it at least cost. The LCOT distance is the root mean square
// angle between two such maps. [Space.Exact] integrates it; [Space.Embed]
// reduces a map to a short vector, for [Space.Distance] to compare quickly.
//
// The package departs from the paper in two ways. Every distance is the p-th
// root of the paper's cost, so it is a metric and reads as an [Angle]. Averages
// are taken on the circle, since the paper's plain average of maps puts mass
// opposite concentrated measures. docs/method.md has the details.
package lcot
