// Package xlsx streams the values in the sheets of an Excel workbook.
//
// It does not use excelize, whose streaming reader gives a field either without
// its number format or rounded by it, and expands a row's shared strings before
// any limit can apply.
package xlsx

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"strings"
)

const (
	maxPartBytes    = 1 << 30   // a sheet's XML, and its text with the shared strings expanded
	maxSharedBytes  = 256 << 20 // the shared strings, which are held in memory
	maxElementBytes = 8 << 20   // a row, a shared string, or a part that is decoded whole
)

func tooLarge(limit string) error {
	return fmt.Errorf("the workbook passes the limit of %s; save the sheet as CSV, which can have any size", limit)
}

// Damaged explains why a file cannot be read as a workbook.
func Damaged(cause error) error {
	// The cause is not wrapped, or a reader could take it for its own end of file.
	return fmt.Errorf("cannot read the file as an xlsx workbook (%s); unpack it if it is a zip archive, or save it again as xlsx or CSV", cause.Error())
}

// A Workbook is an open workbook. It is not safe for concurrent use.
type Workbook struct {
	Sheets []Sheet

	// DecimalComma makes numbers agree with text that has a decimal comma.
	DecimalComma bool

	// ElapsedAsClock reads an elapsed time such as 25:30 as 01:30 on a later day.
	ElapsedAsClock bool

	ctx      context.Context
	parts    map[string]*zip.File // by partKey
	from1904 bool
	formats  []numberFormat // by style
	shared   []byte         // the shared strings, end to end
	ends     []uint32       // of each in shared
}

// A Sheet is one of a workbook's tables.
type Sheet struct {
	Name   string
	Hidden bool
	part   *zip.File
}

// Open reads a workbook's list of sheets, its styles and its shared strings.
// All reading ends with the context.
func Open(ctx context.Context, archive *zip.Reader) (*Workbook, error) {
	b := &Workbook{ctx: ctx, parts: map[string]*zip.File{}, ends: []uint32{0}}
	for _, part := range archive.File {
		b.parts[partKey("", part.Name)] = part
	}
	root, err := b.relationships("")
	if err != nil {
		return nil, err
	}
	name := cmp.Or(root["officeDocument"], "/xl/workbook.xml")
	related, err := b.relationships(name)
	if err != nil {
		return nil, err
	}
	if err := b.readSheetList(name, related); err != nil {
		return nil, err
	}
	if err := b.readStyles(cmp.Or(related["styles"], "/xl/styles.xml")); err != nil {
		return nil, err
	}
	return b, b.readSharedStrings(cmp.Or(related["sharedStrings"], "/xl/sharedstrings.xml"))
}

// partKey resolves a part's name within a folder. Writers differ in case and slashes.
func partKey(folder, name string) string {
	if name = strings.ToLower(strings.ReplaceAll(name, `\`, "/")); path.IsAbs(name) {
		return path.Clean(name)
	}
	return path.Join("/", folder, name)
}

// relationships returns the parts that a part refers to: worksheets by their
// relationship's ID, and the others by the last word of their type.
func (b *Workbook) relationships(from string) (map[string]string, error) {
	var list struct {
		Items []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	folder, name := path.Split(from)
	err := b.decode(partKey(folder, "_rels/"+name+".rels"), &list)
	related := map[string]string{}
	for _, item := range list.Items {
		key := path.Base(item.Type)
		if key == "worksheet" || item.Type == "" {
			key = item.ID
		}
		related[key] = partKey(folder, item.Target)
	}
	return related, err
}

func (b *Workbook) readSheetList(name string, related map[string]string) error {
	var book struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := b.decode(name, &book); err != nil {
		return err
	}
	b.from1904 = book.Properties.From1904
	for _, sheet := range book.Sheets {
		target, isWorksheet := related[sheet.ID]
		if isWorksheet && b.parts[target] == nil {
			return Damaged(fmt.Errorf("the sheet %.80q is missing", sheet.Name))
		}
		b.Sheets = append(b.Sheets, Sheet{sheet.Name, strings.Contains(strings.ToLower(sheet.State), "hidden"), b.parts[target]})
	}
	if len(b.Sheets) == 0 {
		return Damaged(errors.New("it has no sheets"))
	}
	return nil
}

func (b *Workbook) readStyles(name string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Styles  []format `xml:"cellXfs>xf"`
	}
	err := b.decode(name, &styles)
	custom := map[int]numberFormat{}
	for _, format := range styles.Formats {
		custom[format.ID] = parseFormat(format.Code)
	}
	for _, style := range styles.Styles {
		format, ok := custom[style.ID]
		if !ok {
			format = parseFormat(builtInFormat(style.ID))
		}
		b.formats = append(b.formats, format)
	}
	return err
}

func (b *Workbook) readSharedStrings(name string) error {
	if b.parts[name] == nil {
		return nil
	}
	if b.parts[name].UncompressedSize64 > maxSharedBytes {
		return tooLarge("256 MiB of shared strings")
	}
	part, err := b.openPart(b.parts[name])
	if err != nil {
		return err
	}
	for {
		if _, found, err := part.next("si", 0); !found {
			return err
		}
		if b.shared, err = part.appendText(b.shared); err != nil {
			return err
		}
		b.ends = append(b.ends, uint32(len(b.shared)))
		part.renew()
	}
}

// decode unmarshals a small part. One that is absent leaves the value as it is.
func (b *Workbook) decode(name string, value any) error {
	file := b.parts[name]
	if file == nil || file.UncompressedSize64 == 0 { // some writers leave an unused part empty
		return nil
	}
	if file.UncompressedSize64 > maxElementBytes {
		return tooLarge("8 MiB for a part that is no sheet")
	}
	part, err := b.openPart(file)
	if err != nil {
		return err
	}
	if err := part.xml.Decode(value); err != nil {
		return part.explain(err)
	}
	_, _, err = part.next("", 0) // only the end of a part checks its CRC
	return err
}

func attribute(element xml.StartElement, name string) string {
	for _, attr := range element.Attr {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}
