package sketch

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A coder is all that it takes to make codes.
type coder struct {
	axes      []byte
	gain      float64
	quantizer Quantizer
}

// mustPass sets a query's radius to its distance from a stored vector, whose code must then
// be within each limit and pass the sieve.
func (c coder) mustPass(t *testing.T, vector, stored []uint16) {
	t.Helper()
	scratch := make([]int16, 2*len(vector))
	_, code := c.quantizer.Of(stored, c.axes, scratch)
	_, query := c.quantizer.Query(vector, c.axes, scratch)
	query.SetRadius(math.Sqrt(float64(kernel.Distance(vector, stored))), c.gain, false)
	sum := 0
	for level := range code {
		for axis, x := range code[level] {
			d := int(x) - int(query.Code[level][axis])
			sum += d * d
		}
		if sum > int(query.Limits[level]) {
			t.Fatalf("from %v to %v: level %d gives %d, over the limit of %d", vector, stored, level, sum, query.Limits[level])
		}
	}
	var blocks [kernel.Lanes * kernel.BlockBytes]byte
	for lane := range kernel.Lanes {
		kernel.SetCode(blocks[:], lane, &code[0])
	}
	var near [1]uint16
	if kernel.ApplySieves([]*kernel.Sieve{&query.Sieve}, blocks[:], near[:]); near[0]&1 == 0 {
		t.Fatalf("from %v to %v: the code did not pass the sieve", vector, stored)
	}
}

// Vectors that vary along few axes are as far apart in their codes as in truth.
func TestACodeAtTheRadiusIsWithinEveryLimit(t *testing.T) {
	const width = 40
	random := rand.New(rand.NewPCG(1, 2))
	vectors := make([][]uint16, 2048)
	for i := range vectors {
		for range width {
			vectors[i] = append(vectors[i], uint16(9000+300*random.NormFloat64()))
		}
	}
	c := coder{quantizer: make(Quantizer, QuantizerBytes)}
	c.axes, c.gain = FitAxes(vectors, true)
	c.quantizer.Fit(c.axes, vectors)
	for i, stored := range vectors {
		vector := make([]uint16, width)
		for j, x := range stored {
			vector[j] = x + uint16(int(math.Round(random.NormFloat64()*float64(1+i%40))))
		}
		c.mustPass(t, vector, stored)
	}
}

// Random vectors round up on some axes and down on others, and never come near the limits.
// Here each axis is one coordinate and the coordinates are equal, so all round the same way.
func TestTheLimitsAllowForTheWorstRounding(t *testing.T) {
	const width, length = codeAxes, 8000
	c := coder{make([]byte, CodeBlocks*width*kernel.RowBytes), gainOf(length), make(Quantizer, QuantizerBytes)}
	for axis := range codeAxes {
		kernel.Set(c.axes[axis/Axes*width*kernel.RowBytes:], kernel.RowBytes, axis%Axes, 2*axis+1, length)
	}
	random := rand.New(rand.NewPCG(3, 4))
	for round := range 4000 {
		binary.LittleEndian.PutUint16(c.quantizer[2*codeAxes:], []uint16{0, 2, 15}[round%3])
		spread := []int{300, 32000}[round/3%2] // the second goes beyond the range of the codes
		x := random.IntN(spread) - spread/2
		y := x + random.IntN(401) - 200
		vector, stored := make([]uint16, width), make([]uint16, width)
		for i := range (1 + round/6%CodeLevels) * kernel.CodeBytes {
			vector[i], stored[i] = uint16(x), uint16(y)
		}
		c.mustPass(t, vector, stored)
	}
}
