package imagehist

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"slices"

	"golang.org/x/image/tiff"
	"golang.org/x/image/webp"
)

const (
	maxPixels    = 100_000_000
	maxFileBytes = 1 << 30 // enough for maxPixels uncompressed, at 8 bytes each
	magicBytes   = 12
)

// A format is a kind of image file. The decoders are named here, not looked up
// in the image package, so what is read does not depend on a program's imports.
type format struct {
	name       string
	magic      []string // '?' matches any byte
	config     func(io.Reader) (image.Config, error)
	decode     func(io.Reader) (image.Image, error)
	exif       func(file []byte) []byte
	firstFrame func(file []byte) []byte // set if the decoder cannot read animations
	// The most pixels that a byte can hold, where the format has such a limit:
	// deflate packs 1,032 bytes into one, and JPEG spends a bit on every block.
	pixelsPerByte int64
}

var formats = []format{
	{
		name: "PNG", magic: []string{"\x89PNG\r\n\x1a\n"},
		config: png.DecodeConfig, decode: png.Decode, exif: pngExif, pixelsPerByte: 1032 * 8,
	}, {
		name: "JPEG", magic: []string{"\xff\xd8\xff"},
		config: jpeg.DecodeConfig, decode: jpeg.Decode, exif: jpegExif, pixelsPerByte: 1024,
	}, {
		name: "GIF", magic: []string{"GIF87a", "GIF89a"},
		config: gif.DecodeConfig, decode: gif.Decode, exif: func([]byte) []byte { return nil },
	}, {
		name: "WebP", magic: []string{"RIFF????WEBP"},
		config: webp.DecodeConfig, decode: decodeWebP, exif: webpExif, firstFrame: stillWebP,
	}, {
		name: "TIFF", magic: []string{"II*\x00", "MM\x00*"},
		config: tiff.DecodeConfig, decode: tiff.Decode, exif: func(file []byte) []byte { return file },
	},
}

func (f format) begins(head []byte) bool {
	return slices.ContainsFunc(f.magic, func(magic string) bool {
		for i, c := range []byte(magic) {
			if i == len(head) || c != '?' && c != head[i] {
				return false
			}
		}
		return true
	})
}

// decode reads an image. If the data is not one, it reads only the first bytes.
func decode(r io.Reader) (image.Image, layout, error) {
	head, err := io.ReadAll(io.LimitReader(r, magicBytes))
	if err != nil {
		return nil, layout{}, err
	}
	i := slices.IndexFunc(formats, func(f format) bool { return f.begins(head) })
	if i < 0 {
		return nil, layout{}, ErrNotImage
	}
	file, err := io.ReadAll(io.LimitReader(io.MultiReader(bytes.NewReader(head), r), maxFileBytes+1))
	if err != nil {
		return nil, layout{}, err
	}
	if len(file) > maxFileBytes {
		return nil, layout{}, errors.New("the image file is over the limit of 1 GiB: scale it down")
	}
	img, err := formats[i].decodeWithinLimits(file)
	return img, exifLayout(formats[i].exif(file)), err
}

func (f format) decodeWithinLimits(file []byte) (img image.Image, err error) {
	defer func() {
		// One bad file among a million must not end the program that reads them.
		if cause := recover(); cause != nil {
			img, err = nil, f.unreadable(fmt.Errorf("%v", cause))
		}
	}()
	if f.firstFrame != nil {
		file = f.firstFrame(file)
	}
	size, err := f.config(bytes.NewReader(file))
	if err != nil {
		return nil, f.unreadable(err)
	}
	switch pixels := float64(size.Width) * float64(size.Height); {
	case pixels > maxPixels:
		return nil, fmt.Errorf("an image of %d×%d pixels is over the limit of %d megapixels: scale it down",
			size.Width, size.Height, maxPixels/1_000_000)
	case f.pixelsPerByte > 0 && pixels > float64(f.pixelsPerByte)*float64(len(file)):
		return nil, f.unreadable(fmt.Errorf("its header promises %d×%d pixels, more than %d bytes can hold",
			size.Width, size.Height, len(file)))
	}
	if img, err = f.decode(bytes.NewReader(file)); err != nil {
		return nil, f.unreadable(err)
	}
	return img, nil
}

func (f format) unreadable(cause error) error {
	if errors.Is(cause, io.EOF) { // a caller could mistake io.EOF for a clean end
		cause = io.ErrUnexpectedEOF
	}
	return fmt.Errorf("the %s image is damaged, or of a rare kind (%w): save it again from an image editor", f.name, cause)
}
