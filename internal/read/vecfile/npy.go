package vecfile

import (
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// An .npy file, as numpy.lib.format describes it:
//
//	"\x93NUMPY" | major | minor | header length | header | values
//
// The length is a little-endian uint16 in version 1, and a uint32 in versions 2
// and 3. The header is a Python dictionary, in any order:
//
//	{'descr': '<f4', 'fortran_order': False, 'shape': (1000, 128), }
//
// It is parsed here because npyio panics on a header in another order or
// without its newline, and refuses version 3.
const (
	npyMagic     = "\x93NUMPY"
	maxNpyHeader = 1 << 16
)

var (
	npyType  = scalar.Pattern(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([^'"]{0,20})['"]|\[)`)
	npyOrder = scalar.Pattern(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = scalar.Pattern(`['"]shape['"]\s*:\s*\(((?:\s*\d+L?\s*,)*(?:\s*\d+L?)?)\s*\)`)
	digits   = scalar.Pattern(`\d+`)
)

type npyHeader struct {
	offset                 int64
	kind                   string // such as "f4"
	bigEndian, columnMajor bool
	sizes                  []string
}

func (r *Reader) openNpy() error {
	header, err := r.readNpyHeader()
	if err != nil {
		return err
	}
	e, ok := elements[header.kind]
	if !ok {
		return errorAt(header.offset, "the array holds %s, not plain integers or floats; save array.astype('float32')",
			describeNpyType(header.kind))
	}
	if header.bigEndian {
		e = e.bigEndian()
	}
	rows, err := r.setNpyShape(header.sizes, header.offset)
	if err != nil {
		return err
	}
	if err := r.openMatrix(rows, e); err != nil || !header.columnMajor {
		return err
	}
	return r.openColumns(e)
}

func (r *Reader) readNpyHeader() (npyHeader, error) {
	text, err := r.readNpyDictionary()
	if err != nil {
		return npyHeader{}, err
	}
	at := r.in.offset - int64(len(text))
	kind, order, shape := npyType().FindStringSubmatch(text), npyOrder().FindStringSubmatch(text), npyShape().FindStringSubmatch(text)
	if kind == nil || order == nil || shape == nil {
		return npyHeader{}, errorAt(at, "the header lacks a valid descr, fortran_order or shape; save the array with numpy.save")
	}
	return npyHeader{
		offset: at, kind: kind[2], bigEndian: kind[1] == ">", columnMajor: order[1] == "True", sizes: digits().FindAllString(shape[1], -1),
	}, nil
}

func (r *Reader) readNpyDictionary() (string, error) {
	opening, err := r.in.takeHeader(len(npyMagic) + 2)
	if err != nil {
		return "", err
	}
	if string(opening[:len(npyMagic)]) != npyMagic {
		return "", errorAt(0, "this is not an .npy file; save the array with numpy.save")
	}
	lengthBytes := 4
	switch major := opening[len(npyMagic)]; major {
	case 1:
		lengthBytes = 2
	case 2, 3:
	default:
		return "", errorAt(int64(len(npyMagic)), "the .npy version is %d; only 1, 2 and 3 are known", major)
	}
	at := r.in.offset
	field, err := r.in.takeHeader(lengthBytes)
	if err != nil {
		return "", err
	}
	var padded [4]byte
	copy(padded[:], field)
	length := le.Uint32(padded[:])
	if length > maxNpyHeader {
		return "", errorAt(at, "a header of %d bytes is over the limit of %d; the file is damaged", length, maxNpyHeader)
	}
	header, err := r.in.takeHeader(int(length))
	return string(header), err
}

// setNpyShape takes the width from an array's sizes, and returns its rows.
func (r *Reader) setNpyShape(sizes []string, at int64) (int64, error) {
	if len(sizes) == 1 {
		sizes = []string{"1", sizes[0]}
	}
	if len(sizes) != 2 {
		return 0, errorAt(at, "the array has %d dimensions, not 1 or 2; save array.reshape(len(array), -1)", len(sizes))
	}
	var shape [2]int64
	for i, text := range sizes {
		var err error
		if shape[i], err = strconv.ParseInt(text, 10, 64); err != nil {
			return 0, errorAt(at, "the header promises more values than any file holds; the file is damaged")
		}
	}
	return shape[0], r.setWidth(shape[1], at)
}

func describeNpyType(code string) string {
	switch {
	case code == "":
		return "named fields"
	case strings.HasPrefix(code, "O"):
		return "Python objects"
	}
	return "values of type " + strconv.Quote(code)
}
