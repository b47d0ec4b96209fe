package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// A workbook is unpacked before it is read, so its size is bounded.
const (
	maxWorkbookBytes = 128 << 20 // as a file, and what is unpacked into memory
	maxCellBytes     = 1 << 30   // large sheets and their strings, which are unpacked to disk
	maxXMLBytes      = 8 << 20   // a part in memory, and one row or string
)

func tooLarge(limit string) error {
	return fmt.Errorf("the workbook passes the limit of %s; save the sheet as CSV, which can have any size", limit)
}

var essentialPart = scalar.Pattern(`workbook\d*\.xml|content_types|^_rels/|styles\d*\.xml|sharedstrings|worksheets/[^/]*$`)

// essentialParts checks a workbook's size, and returns it without the pictures,
// charts and caches that excelize would unpack for nothing.
func essentialParts(data []byte) (io.Reader, error) {
	if len(data) > maxWorkbookBytes {
		return nil, tooLarge("128 MiB")
	}
	source, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	var kept bytes.Buffer
	var sizes unpackedSizes
	archive := zip.NewWriter(&kept)
	for _, part := range source.File {
		name := strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))
		if !essentialPart().MatchString(name) || strings.HasSuffix(name, "/") {
			continue
		}
		if err := sizes.admit(part, name); err != nil {
			return nil, err
		}
		if err := archive.Copy(part); err != nil {
			return nil, damaged(err)
		}
	}
	if !sizes.hasCells {
		return nil, damaged(errors.New("it has no sheets"))
	}
	return &kept, archive.Close()
}

type unpackedSizes struct {
	inMemory, onDisk, packed uint64
	hasCells                 bool
}

func (s *unpackedSizes) admit(part *zip.File, name string) error {
	size := min(part.UncompressedSize64, 2*maxCellBytes)
	canSpill := strings.HasPrefix(name, "xl/worksheets/sheet") || name == "xl/sharedstrings.xml"
	if s.packed += min(part.CompressedSize64, 2*maxCellBytes); size > maxXMLBytes {
		s.onDisk += size
	} else {
		s.inMemory += size
	}
	switch {
	case size > maxXMLBytes && !canSpill:
		return tooLarge("8 MiB for a part without cells")
	case s.onDisk > maxCellBytes:
		return tooLarge("1 GiB of unpacked cells")
	case max(s.inMemory, s.packed) > maxWorkbookBytes:
		return tooLarge("128 MiB")
	case canSpill || strings.Contains(name, "worksheets/"):
		s.hasCells = true
		return checkCells(part)
	}
	return nil
}

// checkCells finds what excelize would not report: a row or string without
// end, which would fill memory, and XML that stops early, which would lose rows.
func checkCells(part *zip.File) error {
	xml, err := part.Open()
	if err != nil {
		return damaged(err)
	}
	defer xml.Close()
	var chunk bytes.Buffer
	var end []byte
	for size := 0; size <= maxXMLBytes; chunk.Reset() {
		_, err := io.CopyN(&chunk, xml, 1<<20)
		text := chunk.Bytes()
		end = append(end[max(0, len(end)-100):], text[max(0, len(text)-100):]...)
		switch {
		case errors.Is(err, io.EOF) && closingTag().Match(end):
			return nil
		case errors.Is(err, io.EOF):
			return damaged(fmt.Errorf("%s is cut short", part.Name))
		case err != nil:
			return damaged(err)
		}
		if size += len(text); bytes.Contains(text, []byte("row>")) || bytes.Contains(text, []byte("si>")) || bytes.Contains(text, []byte("<row ")) {
			size = 0
		}
	}
	return tooLarge("8 MiB for one row")
}

var closingTag = scalar.Pattern(`(worksheet\s*|sst\s*|/)>\s*$`)
