package imagehist

import (
	"bytes"
	"encoding/binary"
)

// A layout says how stored pixels lie in the picture that a viewer shows.
type layout struct {
	transposed            bool // the stored rows are the picture's columns
	fromRight, fromBottom bool // the corner of the picture that is stored first
}

// layouts holds the values of the EXIF and TIFF tag Orientation.
var layouts = map[uint32]layout{
	2: {fromRight: true},
	3: {fromRight: true, fromBottom: true},
	4: {fromBottom: true},
	5: {transposed: true},
	6: {transposed: true, fromRight: true},
	7: {transposed: true, fromRight: true, fromBottom: true},
	8: {transposed: true, fromBottom: true},
}

const exifPrefix = "Exif\x00\x00"

// exifLayout finds the orientation in the first directory of EXIF data, which
// is laid out as a TIFF file. If the data is damaged, the picture counts as upright,
// as it does in viewers.
func exifLayout(exif []byte) layout {
	const orientationTag, longType, entrySize = 0x0112, 4, 12
	exif = bytes.TrimPrefix(exif, []byte(exifPrefix))
	if len(exif) < 8 {
		return layout{}
	}
	var order binary.ByteOrder = binary.LittleEndian
	if exif[0] == 'M' {
		order = binary.BigEndian
	}
	_, directory := split(exif, order.Uint32(exif[4:]))
	if len(directory) < 2 {
		return layout{}
	}
	entries, _ := split(directory[2:], entrySize*uint32(order.Uint16(directory)))
	for ; len(entries) >= entrySize; entries = entries[entrySize:] {
		if order.Uint16(entries) != orientationTag {
			continue
		}
		if order.Uint16(entries[2:]) == longType {
			return layouts[order.Uint32(entries[8:])]
		}
		return layouts[uint32(order.Uint16(entries[8:]))]
	}
	return layout{}
}

// jpegExif returns the APP1 segment that holds EXIF data, if there is one.
func jpegExif(file []byte) []byte {
	const app1, startOfScan = 0xe1, 0xda
	for rest := file[2:]; len(rest) >= 4 && rest[0] == 0xff && rest[1] != startOfScan; {
		if rest[1] == 0xff { // padding
			rest = rest[1:]
			continue
		}
		marker := rest[1]
		var segment []byte
		segment, rest = split(rest[2:], max(2, uint32(binary.BigEndian.Uint16(rest[2:]))))
		if marker == app1 && bytes.HasPrefix(segment[2:], []byte(exifPrefix)) {
			return segment[2:]
		}
	}
	return nil
}

// pngExif returns the eXIf chunk. A chunk is a length, a name, data and a CRC.
func pngExif(file []byte) []byte {
	for _, rest := split(file, 8); len(rest) >= 8; {
		data, after := split(rest[8:], binary.BigEndian.Uint32(rest))
		if string(rest[4:8]) == "eXIf" {
			return data
		}
		_, rest = split(after, 4)
	}
	return nil
}

// split cuts data after n bytes, or at its end if it is shorter.
func split(data []byte, n uint32) (head, rest []byte) {
	at := min(int64(n), int64(len(data)))
	return data[:at], data[at:]
}
