package kernel

// A Sieve finds the blocks that have a code near its own, several times as fast as Codes
// does. It expands |a-b|² to |a|² + |b|² - 2a·b, where |b|² serves every sieve and the
// rest is one multiply-add for each row. To keep that from overflowing, its own code, a,
// has only even coordinates, and is kept halved.
type Sieve struct {
	halves [CodeBytes]uint8 // (a + 128) / 2
	norm   uint32           // |a|² / 4
	limit  uint32           // on the distance / 4, in 16 bits
}

// NewSieve drops the lowest bit of each coordinate of code.
func NewSieve(code *Code) (s Sieve) {
	for i, x := range code {
		half := int32(x >> 1)
		s.halves[i], s.norm = uint8(half+64), s.norm+uint32(half*half)
	}
	return s
}

// SetLimit sets the greatest sum of squared differences that counts as near.
func (s *Sieve) SetLimit(limit uint32) { s.limit = min(limit/4, 1<<16-1) }

// ApplySieves writes for each sieve a bit for each of 16 blocks that has a lane near it. Sums
// wrap at 2^18, so a very distant lane may count too.
func ApplySieves(sieves []*Sieve, blocks []byte, near []uint16) {
	if len(sieves) > 0 {
		applySieves(sieves, (*[Lanes * BlockBytes]byte)(blocks), near[:len(sieves)])
	}
}

func applySievesGo(sieves []*Sieve, blocks *[Lanes * BlockBytes]byte, near []uint16) {
	clear(near)
	for i := range Lanes * Lanes {
		code := GetCode(blocks[i/Lanes*BlockBytes:], i%Lanes)
		for j, s := range sieves {
			sum := 0
			for axis, x := range code {
				d := 2*int(s.halves[axis]) - 128 - int(x)
				sum += d * d
			}
			if uint32(uint16(sum/4)) <= s.limit {
				near[j] |= 1 << (i / Lanes)
			}
		}
	}
}
