package sketch

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// Vectors that vary along few axes are as far apart in their codes as in truth, and so leave
// the limits no room but for rounding.
func TestACodeAtTheRadiusIsWithinEveryLimit(t *testing.T) {
	const width = 40
	random := rand.New(rand.NewPCG(1, 2))
	vectors := make([][]uint16, 2048)
	for i := range vectors {
		for range width {
			vectors[i] = append(vectors[i], uint16(9000+300*random.NormFloat64()))
		}
	}
	axes, gain := FitAxes(vectors, true)
	quantizer, scratch := make(Quantizer, QuantizerBytes), make([]int16, 2*width)
	quantizer.Fit(axes, vectors)
	blocks := make([]byte, kernel.Lanes*kernel.BlockBytes)
	for i, stored := range vectors {
		vector, squared := make([]uint16, width), 0.0
		for j, x := range stored {
			move := math.Round(random.NormFloat64() * float64(1+i%40))
			vector[j], squared = x+uint16(int(move)), squared+move*move
		}
		_, code := quantizer.Of(stored, axes, scratch)
		_, query := quantizer.Query(vector, axes, scratch)
		query.SetRadius(math.Sqrt(squared), gain, false)
		sum := 0
		for level := range code {
			for axis, x := range code[level] {
				d := int(x) - int(query.Code[level][axis])
				sum += d * d
			}
			if sum > int(query.Limits[level]) {
				t.Fatalf("vector %d: level %d gives %d, over the limit of %d", i, level, sum, query.Limits[level])
			}
		}
		if i%8 == 0 {
			var near [1]uint16
			for lane := range kernel.Lanes {
				kernel.SetCode(blocks, lane, &code[0])
			}
			if kernel.ApplySieves([]*kernel.Sieve{&query.Sieve}, blocks, near[:]); near[0]&1 == 0 {
				t.Fatalf("vector %d did not pass the sieve", i)
			}
		}
	}
}
