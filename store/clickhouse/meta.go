package clickhouse

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/record"
)

// The column meta holds a string for each field of a record's metadata:
//
//	"site" s:north
//	"calm" b:false
//	"year" n:c09f740000000000800:2013
//
// That is the quoted key, a tag for the kind, and the value. Fields of one key
// and kind sort as their values do, so a filter only ever compares strings, and
// does not depend on how a server's version compares an Int64 with a Float64.

var kindTags = [...]string{record.KindString: "s", record.KindNumber: "n", record.KindBool: "b"}

// ClickHouse 18.16 orders strings wrongly around a zero byte, so fields have
// none. The replacements keep the order.
var (
	hideZeros = strings.NewReplacer("\x00", "\x01\x01", "\x01", "\x01\x02")
	showZeros = strings.NewReplacer("\x01\x01", "\x00", "\x01\x02", "\x01")
)

func keyPrefix(key string) string { return strconv.QuoteToASCII(key) + " " }

func encodeField(key string, value record.Value) string {
	prefix := keyPrefix(key) + kindTags[value.Kind()] + ":"
	if value.Kind() == record.KindNumber {
		prefix += numberOrder(value) + ":"
	}
	return prefix + hideZeros.Replace(value.String())
}

// numberOrder returns 19 hexadecimal digits that sort as numbers do: the nearest
// float64, and then how far an integer lies from that, which is at most 512.
func numberOrder(value record.Value) string {
	nearest, _ := value.Float()
	bits := math.Float64bits(nearest) | 1<<63
	if nearest < 0 {
		bits = ^bits
	}
	var excess int64
	if whole, ok := value.Int(); ok && nearest == 0x1p63 {
		excess = whole - math.MaxInt64 - 1
	} else if ok {
		excess = whole - int64(nearest)
	}
	return fmt.Sprintf("%016x%03x", bits, 0x800+excess)
}

// decodeField undoes encodeField, and refuses whatever that cannot have written.
func decodeField(field string) (key string, value record.Value, ok bool) {
	quoted, _ := strconv.QuotedPrefix(field)
	key, _ = strconv.Unquote(quoted)
	tag, text, _ := strings.Cut(field[len(quoted):], ":")
	if tag == " "+kindTags[record.KindString] {
		value = record.String(showZeros.Replace(text))
	} else if value.UnmarshalJSON([]byte(text[strings.IndexByte(text, ':')+1:])) != nil {
		return "", record.Value{}, false
	}
	return key, value, encodeField(key, value) == field
}

func appendMeta(dst []byte, meta record.Meta) []byte {
	dst = appendLength(dst, len(meta))
	for _, key := range slices.Sorted(maps.Keys(meta)) {
		dst = appendString(dst, encodeField(key, meta[key]))
	}
	return dst
}

// meta returns nil for a record that has none.
func (d *decoder) meta() record.Meta {
	var meta record.Meta
	for i := range d.array() {
		key, value, ok := decodeField(d.string())
		if !ok {
			d.fail()
		}
		if i == 0 {
			meta = record.Meta{}
		}
		meta[key] = value
	}
	return meta
}
