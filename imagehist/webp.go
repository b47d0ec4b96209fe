package imagehist

import (
	"bytes"
	"encoding/binary"
	"image"
	"io"
	"math"
	"slices"

	"golang.org/x/image/webp"
)

// A WebP file is a header and then chunks. A chunk is a name, a length and
// data, padded to an even length.
const webpHeaderBytes = 12

// webpChunk returns the data of the first chunk of a name, if there is one.
func webpChunk(file []byte, name string) []byte {
	for _, rest := split(file, webpHeaderBytes); len(rest) >= 8; {
		data, after := split(rest[8:], binary.LittleEndian.Uint32(rest[4:]))
		if string(rest[:4]) == name {
			return data
		}
		_, rest = split(after, uint32(len(data)%2))
	}
	return nil
}

func webpExif(file []byte) []byte { return webpChunk(file, "EXIF") }

// stillWebP makes a file of the first frame of an animation, since the decoder
// reads only stills. Any other file stays as it is.
func stillWebP(file []byte) []byte {
	const frameHeaderBytes, hasAlpha = 16, 1 << 4
	frame := webpChunk(file, "ANMF")
	if len(frame) < frameHeaderBytes {
		return file
	}
	size, chunks := frame[6:12], frame[frameHeaderBytes:]
	var flags [4]byte
	if bytes.HasPrefix(chunks, []byte("ALPH")) {
		flags[0] = hasAlpha
	}
	still := slices.Concat(file[:webpHeaderBytes], []byte("VP8X\x0a\x00\x00\x00"), flags[:], size, chunks)
	binary.LittleEndian.PutUint32(still[4:], uint32(len(still)-8))
	return still
}

// decodeWebP corrects the levels of a lossy image. WebP uses the range of video,
// with black at 16 and white at 235, but package image assumes JPEG's, from 0 to 255.
func decodeWebP(r io.Reader) (image.Image, error) {
	img, err := webp.Decode(r)
	switch lossy := img.(type) {
	case *image.YCbCr:
		widenLevels(lossy)
	case *image.NYCbCrA:
		widenLevels(&lossy.YCbCr)
	}
	return img, err
}

func widenLevels(img *image.YCbCr) {
	widen := func(plane []uint8, from, to, steps float64) {
		var table [256]uint8
		for level := range table {
			table[level] = uint8(min(max(math.Round(to+(float64(level)-from)*255/steps), 0), 255))
		}
		for i, level := range plane {
			plane[i] = table[level]
		}
	}
	widen(img.Y, 16, 0, 219)
	widen(img.Cb, 128, 128, 224)
	widen(img.Cr, 128, 128, 224)
}
