package clickhouse

import (
	"fmt"
	"strconv"
)

// quote returns s as an SQL string literal. Old servers have no parameters, so
// this is the one way by which users' text enters a statement. Whatever could
// end the literal, or be changed on the way, is written in hexadecimal.
func quote(s string) string {
	literal := []byte{'\''}
	for _, b := range []byte(s) {
		if b < ' ' || b > '~' || b == '\'' || b == '\\' {
			literal = fmt.Appendf(literal, `\x%02x`, b)
		} else {
			literal = append(literal, b)
		}
	}
	return string(append(literal, '\''))
}

// list returns numbers with commas between them.
func list[Number uint16 | uint64](numbers []Number) string {
	var text []byte
	for i, number := range numbers {
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendUint(text, uint64(number), 10)
	}
	return string(text)
}

// inPartitionsSQL gives the partitions as an array, which is one node of the syntax tree.
// A plain list has a node for each, and planning walks the tree many times.
func inPartitionsSQL(partitions []uint64) string {
	return "cell IN (SELECT arrayJoin([" + list(partitions) + "]))"
}

// distanceSQL is kernel.Distance between a row and vector: the conversion to
// Int16 wraps, which makes it the difference on the circle. ClickHouse widens
// the product to Int32, and the sum to Int64. A string is quicker to plan than
// an array, whose numbers are printed again for each column that is named.
func distanceSQL(vector []uint16) string {
	return "arraySum((x, y) -> toInt16(x - y) * toInt16(x - y), vector, CAST('[" + list(vector) + "]' AS Array(UInt16)))"
}
