package store

import (
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/lcot"
)

// A record block is a run of frames, one for each record:
//
//	length u32, CRC-32C XOR the frame's mask u32, then that many bytes of msgpack:
//	[ID, metadata, shift, measure, observations]
//
// The count of observations is left out when it is unknown. A measure is
//
//	[first edge, angles, weight size, weights]
//
// Angles are packed float64 turns, and empty in a histogram. Weights are packed
// in the smallest of u8, u16, f32 and f64 that holds them all exactly. The shift
// is the embedding's, which only a reference that is not uniform makes costly.
const frameHeaderBytes = 8

func (e *encoder) frame(r *Record, shift float64) {
	start := len(e.out)
	e.out = append(e.out, make([]byte, frameHeaderBytes)...)
	observations := r.Measure.Observations()
	e.array(4 + min(observations, 1))
	e.string(r.ID)
	e.meta(r.Meta)
	e.float(shift)
	e.measure(r.Measure)
	if observations > 0 {
		e.int(observations)
	}
	body := e.out[start+frameHeaderBytes:]
	le.PutUint32(e.out[start:], uint32(len(body)))
	le.PutUint32(e.out[start+4:], checksum(body))
}

func (e *encoder) measure(m lcot.Measure) {
	e.array(4)
	e.float(float64(m.FirstEdge()))
	if m.IsHistogram() {
		e.bytes(0)
	} else {
		angles := e.bytes(8 * m.Len())
		for i := range m.Len() {
			le.PutUint64(angles[8*i:], math.Float64bits(float64(m.Angle(i))))
		}
	}
	e.weights = slices.Grow(e.weights[:0], m.Len())[:m.Len()]
	for i := range e.weights {
		e.weights[i] = m.Weight(i)
	}
	size := weightSize(e.weights)
	e.int(size)
	packWeights(e.bytes(size*m.Len()), size, e.weights)
}

func weightSize(weights []float64) int {
	var largest uint32
	whole := true
	for _, w := range weights {
		if float64(float32(w)) != w {
			return 8
		}
		if whole = whole && w <= math.MaxUint16 && float64(uint32(w)) == w; whole {
			largest = max(largest, uint32(w))
		}
	}
	switch {
	case !whole:
		return 4
	case largest > math.MaxUint8:
		return 2
	}
	return 1
}

func packWeights(dst []byte, size int, weights []float64) {
	for i, w := range weights {
		switch size {
		case 1:
			dst[i] = uint8(w)
		case 2:
			le.PutUint16(dst[2*i:], uint16(w))
		case 4:
			le.PutUint32(dst[4*i:], math.Float32bits(float32(w)))
		default:
			le.PutUint64(dst[8*i:], math.Float64bits(w))
		}
	}
}

func unpackWeights(weights []float64, size int, src []byte) {
	for i := range weights {
		switch size {
		case 1:
			weights[i] = float64(src[i])
		case 2:
			weights[i] = float64(le.Uint16(src[2*i:]))
		case 4:
			weights[i] = float64(math.Float32frombits(le.Uint32(src[4*i:])))
		default:
			weights[i] = math.Float64frombits(le.Uint64(src[8*i:]))
		}
	}
}

// A frame is a record's bytes, with their header, after their checksum was verified.
type frame []byte

// A salt ties a segment's frames to their places. Free pages keep earlier versions of
// records, often at the same offsets and under good checksums, so without it a page
// that the disk had misplaced could pass one off as the present version. Segments of
// format 1 have the salt 0, which masks nothing.
type salt uint32

// newSalt takes the latest transaction too, since a segment's number can be used
// again after the file is reopened.
func newSalt(segment, transaction uint64) salt {
	return salt(checksum(le.AppendUint64(le.AppendUint64(nil, segment), transaction))>>1 | 1)
}

// mask returns what the checksum of the frame at a location is XORed with.
func (s salt) mask(at location) uint32 {
	if s == 0 {
		return 0
	}
	return uint32(s) + uint32(at&^hasMeta)
}

// flipChecksum XORs the checksum of the frame at the start of data with mask.
func flipChecksum(data []byte, mask uint32) { le.PutUint32(data[4:], le.Uint32(data[4:])^mask) }

// frameAt returns the frame at the start of data, if it is intact.
func frameAt(data []byte, mask uint32) (frame, bool) {
	if len(data) < frameHeaderBytes || int64(le.Uint32(data)) > int64(len(data)-frameHeaderBytes) {
		return nil, false
	}
	f := data[:frameHeaderBytes+le.Uint32(data)]
	return f, len(f) > frameHeaderBytes && checksum(f[frameHeaderBytes:])^mask == le.Uint32(f[4:])
}

// decoded is a frame's contents. The ID is a view of the frame.
type decoded struct {
	id      []byte
	meta    Meta
	shift   float64
	measure lcot.Measure
}

// What decode makes besides the ID and shift. It passes over the rest.
type wanted uint8

const (
	wantMeta wanted = 1 << iota
	wantMeasure
)

func (f frame) decode(want wanted) (decoded, error) {
	d := decoding(f[frameHeaderBytes:])
	hasObservations := d.arrayOfEither(4, 5) == 5
	r := decoded{id: d.bytes(), meta: d.meta(want&wantMeta != 0), shift: d.float(), measure: d.measure(want&wantMeasure != 0)}
	if hasObservations {
		count, ok := d.value().Int()
		d.require(ok)
		r.measure = r.measure.WithObservations(int(min(count, math.MaxInt)))
	}
	return r, d.finish()
}

// measure returns the zero Measure if there are no weights, or if not build.
func (d *decoder) measure(build bool) (m lcot.Measure) {
	d.arrayOf(4)
	firstEdge, packedAngles, size, packed := d.float(), d.bytes(), d.count(8), d.bytes()
	if !d.require(size > 0 && size&(size-1) == 0 && len(packed)%size == 0) {
		return m
	}
	n := len(packed) / size
	if !d.require(n <= lcot.MaxPoints && (len(packedAngles) == 0 || len(packedAngles) == 8*n)) || n == 0 || !build {
		return m
	}
	d.weights = slices.Grow(d.weights[:0], n)[:n]
	unpackWeights(d.weights, size, packed)
	var err error
	if len(packedAngles) == 0 {
		m, err = lcot.HistogramFrom(lcot.Angle(firstEdge), d.weights)
	} else {
		angles := make([]lcot.Angle, n)
		for i := range angles {
			angles[i] = lcot.Angle(math.Float64frombits(le.Uint64(packedAngles[8*i:])))
		}
		m, err = lcot.Atoms(angles, d.weights)
	}
	d.require(err == nil)
	return m
}
