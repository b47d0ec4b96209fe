package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/lcotdb/lcotdb/internal/read/recordfile"
	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/read/vecfile"
)

const (
	formatJSON    = "jsonl"
	formatTable   = "table"
	formatXLSX    = "xlsx"
	formatParquet = "parquet"
	formatNpz     = "npz"
	formatWAsP    = "wasp"
	formatImage   = "image"
)

// Formats are the values of Options.Format.
var Formats = []string{
	formatJSON, formatTable, formatXLSX, formatParquet, formatWAsP, formatImage, formatNpz,
	string(vecfile.Npy), string(vecfile.Fvecs), string(vecfile.Bvecs), string(vecfile.Ivecs),
	string(vecfile.Fbin), string(vecfile.U8bin), string(vecfile.Lowe), string(vecfile.COLMAP), string(vecfile.Oxford),
}

func (r *Reader) readPath(ctx context.Context, path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() && path != stdinPath {
		return r.readFolder(ctx, path)
	}
	src, err := openSource(ctx, path, r.opts.Stdin, r.opts.Progress)
	if err != nil {
		return inFile(ctx, path, err)
	}
	defer src.close()
	format := r.opts.Format
	if format == "" {
		format = binaryFormat(src)
	}
	if empty, ok := vecfile.SniffEmpty(src.head); ok && r.opts.Format == "" && (format == string(vecfile.Lowe) || format == "" && r.opts.Settings.Cells > 1) {
		format = string(empty)
	}
	if format == formatImage && src.size >= 0 {
		return r.queueImage(ctx, &imageFile{path: path, origin: path})
	}
	if err := r.flushImages(ctx); err != nil {
		return err
	}
	r.origin = path
	if err := r.readSource(ctx, src, format); err != nil {
		return inFile(ctx, path, err)
	}
	if len(r.opts.ID) == 0 && !r.opts.Sum { // a record named after its file ends with it
		return r.flushGroups()
	}
	return nil
}

// inFile puts the file's name before an error. Once the context has ended, any
// error is only a sign of that.
func inFile(ctx context.Context, path string, err error) error {
	if ctx.Err() != nil && !errors.Is(err, errStopped) {
		return ctx.Err()
	}
	return fmt.Errorf("%s: %w", displayName(path), err)
}

// binaryFormat returns the format of a file that is no table and no JSON, or "".
func binaryFormat(src *source) string {
	byName, isNamed := vecfile.FormatOf(src.path)
	byContent, isKnown := vecfile.Sniff(src.head)
	switch {
	case isNamed && (byName != vecfile.Lowe || byContent != vecfile.Oxford): // both go by .sift
		return string(byName)
	case isKnown:
		return string(byContent)
	case src.extension() == ".parquet", src.startsWith("PAR1\x15"):
		return formatParquet
	case src.extension() == ".npz", src.startsWith("PK\x03\x04") && bytes.Contains(src.head, []byte(".npy")):
		return formatNpz
	case src.startsWith("PK\x03\x04"):
		return formatXLSX
	case isImage(src.head):
		return formatImage
	}
	return ""
}

func (r *Reader) readSource(ctx context.Context, src *source, format string) error {
	if r.needsPlaces && !slices.Contains(placedFormats, format) {
		return errNoPlaces
	}
	switch src.format = format; format {
	case "", formatJSON, formatTable, formatWAsP:
		return r.readText(ctx, src, format)
	case formatXLSX, formatParquet:
		return r.readTable(ctx, src, nil)
	case formatNpz:
		return r.readNpz(ctx, src)
	case formatImage:
		return r.readImageStream(ctx, src)
	}
	return r.readVectors(ctx, src, vecfile.Format(format))
}

func (r *Reader) readText(ctx context.Context, src *source, format string) error {
	if err := refuseForeign(src, format); err != nil {
		return err
	}
	lines, err := table.NewLines(src, r.opts.Encoding)
	if err != nil {
		return err
	}
	defer func() {
		if encoding, line := lines.Encoding(); line > 0 {
			r.Report.warnf(src.name, "line %d is not UTF-8, and was read as %s; if names look wrong, give the encoding with --encoding", line, encoding)
		}
	}()
	if format == "" {
		format = r.textFormat(src, lines)
	}
	switch format {
	case formatJSON:
		return r.readJSON(src, lines)
	case formatWAsP:
		return r.readWAsP(src, lines)
	}
	return r.readTable(ctx, src, lines)
}

func (r *Reader) textFormat(src *source, lines *table.Lines) string {
	switch {
	case slices.Contains([]string{".jsonl", ".ndjson", ".json"}, src.extension()),
		len(src.head) == 0 && src.path == stdinPath && r.opts.longFlag() == "",
		recordfile.IsJSON(lines):
		return formatJSON
	case r.opts.longFlag() == "" && isWAsP(lines):
		return formatWAsP
	}
	return formatTable
}

// refuseTableFlags keeps a flag from being silently ignored in a file without columns.
func (r *Reader) refuseTableFlags(what string) error {
	if flag := r.tableFlag(); flag != "" {
		return tableFlagError(flag, what)
	}
	return nil
}

func tableFlagError(flag, what string) error {
	return fmt.Errorf("%s picks columns of a table, but this is %s; leave it out, or ingest the file by itself", flag, what)
}
