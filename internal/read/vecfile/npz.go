package vecfile

import (
	"archive/zip"
	"fmt"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/internal/read/unzip"
)

// Arrays returns the names of the arrays in an .npz archive. Another kind of
// archive has none.
func Arrays(archive *zip.Reader) (names []string) {
	for _, file := range archive.File {
		if name, ok := strings.CutSuffix(file.Name, ".npy"); ok {
			names = append(names, name)
		}
	}
	return names
}

// Matrices returns the names of the arrays that hold several rows of numbers,
// or whose header cannot be read.
func Matrices(archive *zip.Reader) []string {
	return slices.DeleteFunc(Arrays(archive), func(name string) bool {
		data, err := archive.Open(name + ".npy")
		if err != nil {
			return false
		}
		defer data.Close()
		header, err := (&Reader{in: newSource(data, -1)}).readNpyHeader()
		_, isNumeric := elements[header.kind]
		return err == nil && (!isNumeric || len(header.sizes) < 2)
	})
}

// OpenArray reads the header of one array of an .npz archive.
func OpenArray(archive *zip.Reader, name string) (*Reader, error) {
	at := slices.IndexFunc(archive.File, func(file *zip.File) bool { return file.Name == name+".npy" })
	if at < 0 {
		return nil, fmt.Errorf("it is not among the arrays %.80q", Arrays(archive))
	}
	file := archive.File[at]
	size := file.UncompressedSize64
	if unzip.IsBomb(file) {
		return nil, fmt.Errorf("it unpacks to %d MiB, past the limit of %s; if that is right, unzip the file and give the .npy", size>>20, unzip.BombLimit)
	}
	data, err := file.Open()
	if err != nil {
		return nil, fmt.Errorf("%w; save it again with numpy.savez", err)
	}
	return NewReader(data, Npy, int64(size))
}
