package recordfmt

import (
	"bufio"
	"io"
	"iter"
	"slices"
	"strconv"
	"unicode"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/record"
)

// WriteJSON writes the records as JSON Lines.
func WriteJSON(w io.Writer, records iter.Seq2[record.Record, error], f Format) error {
	out := bufio.NewWriterSize(w, 64<<10)
	encoder := Encoder{Format: f}
	var line []byte
	for rec, err := range records {
		if err != nil {
			return err
		}
		line = append(encoder.AppendJSON(line[:0], rec), '\n')
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// An Encoder writes one record at a time. It is for one goroutine.
type Encoder struct {
	Format
	fields recordtext.Fields
}

// AppendJSON appends a record as an object.
func (e *Encoder) AppendJSON(dst []byte, rec record.Record) []byte {
	e.fill(&e.fields, rec)
	dst = appendJSON(dst, &e.fields)
	if e.WithMean {
		direction, resultant := e.mean(rec.Measure)
		dst = AppendFloat(append(dst, `,"mean":`...), direction)
		dst = AppendFloat(append(dst, `,"resultant":`...), resultant)
	}
	if e.fields.Observations > 0 {
		dst = strconv.AppendInt(append(dst, `,"observations":`...), int64(e.fields.Observations), 10)
	}
	return append(dst, '}')
}

// appendJSON appends a record as an object, without the closing brace.
func appendJSON(dst []byte, f *recordtext.Fields) []byte {
	dst = AppendJSONString(append(dst, `{"id":`...), f.ID)
	if len(f.Bins) > 0 {
		dst = append(appendFloats(append(dst, `,"bins":[`...), f.Bins, ','), ']')
	} else {
		dst = append(appendFloats(append(dst, `,"angles":[`...), f.Angles, ','), ']')
		dst = append(appendFloats(append(dst, `,"weights":[`...), f.Weights, ','), ']')
	}
	if f.HasFirstEdge {
		dst = AppendFloat(append(dst, `,"first_edge":`...), f.FirstEdge)
	}
	if f.Unit != 0 {
		dst = AppendJSONString(append(dst, `,"unit":`...), f.Unit.String())
	}
	if f.Axial {
		dst = append(dst, `,"axial":true`...)
	}
	if f.Cells != 0 {
		dst = strconv.AppendInt(append(dst, `,"cells":`...), int64(f.Cells), 10)
	}
	if len(f.Meta) > 0 {
		dst = AppendMeta(append(dst, `,"meta":`...), f.Meta)
	}
	return dst
}

// AppendMeta appends metadata as a JSON object with sorted keys.
func AppendMeta(dst []byte, meta record.Meta) []byte {
	keys := make([]string, 0, 16)
	for key := range meta {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	dst = append(dst, '{')
	for i, key := range keys {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = appendJSONValue(append(AppendJSONString(dst, key), ':'), meta[key])
	}
	return append(dst, '}')
}

// appendJSONValue appends a metadata value as JSON.
func appendJSONValue(dst []byte, value record.Value) []byte {
	if value.Kind() == record.KindString {
		return AppendJSONString(dst, value.String())
	}
	if whole, ok := value.Int(); ok {
		return strconv.AppendInt(dst, whole, 10)
	}
	return append(dst, value.String()...)
}

// AppendJSONString appends s in quotes. It also escapes the characters that
// could command a terminal or reorder its text.
func AppendJSONString(dst []byte, s string) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case r >= ' ' && r <= '~':
			dst = append(dst, byte(r))
		case r == '\n':
			dst = append(dst, `\n`...)
		case r == '\t':
			dst = append(dst, `\t`...)
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == '\u2028' || r == '\u2029':
			dst = append(dst, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '"')
}
