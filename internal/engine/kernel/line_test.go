package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLinePoints(t *testing.T) {
	eachVersion(t, func(t *testing.T, random *rand.Rand) {
		for trial := range 500 {
			near := func(centre [16]int16, spread int) [16]int16 {
				for i := range centre {
					centre[i] += int16(random.IntN(2*spread+1) - spread)
				}
				return centre
			}
			from := near([16]int16{}, 4000)
			to := near(from, []int{0, 1, 50, 4000}[trial%4])
			var line Line
			length := line.Set(&from, &to)
			block, want, margin := make([]byte, 8*RowBytes), [Lanes]float64{}, [Lanes]float64{}
			for lane := range Lanes {
				point := near([][16]int16{from, to, line.Middle}[lane%3], []int{0, 3, 100, 4000}[lane%4])
				SetLane(block, RowBytes, lane, point[:])
				var dot, first, last float64
				for i, x := range point {
					a, b := float64(x-from[i]), float64(x-to[i])
					dot, first, last = dot+a*(a-b), first+a*a, last+b*b
				}
				share := min(max(dot/max(length, 1), 0), 1)
				for i, x := range point {
					want[lane] += math.Pow(float64(x-from[i])-share*float64(to[i]-from[i]), 2)
				}
				margin[lane] = LineError * max(first, last)
				if gotShare, got := NearestOnLine(length, uint64(first), uint64(last)); math.Abs(got-want[lane]) > 1e-5 || math.Abs(gotShare-share) > 1e-9 {
					t.Fatalf("NearestOnLine gives %v at %v, want %v at %v", got, gotShare, want[lane], share)
				}
			}
			var got, pure [Lanes]float32
			linePointsGo(&line, (*[8 * RowBytes]byte)(block), 0, &pure)
			limit := pure[trial%Lanes]
			mask := line.Points(atOffset(trial%64)(block), limit, &got)
			for lane, squared := range got {
				if squared != pure[lane] || math.Abs(float64(squared)-want[lane]) > margin[lane] || mask>>lane&1 != 0 != (squared <= limit) {
					t.Fatalf("lane %d is at %v, and in pure Go %v; want %v; the mask for %v is %016b", lane, squared, pure[lane], want[lane], limit, mask)
				}
			}
		}
	})
}
