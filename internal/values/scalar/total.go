package scalar

import "bytes"

// IsTotal reports whether text is a word such as "Total", which marks the last
// row of a table as a summary of the others.
func IsTotal(text []byte) bool {
	var lower [12]byte
	if len(text) < 3 || len(text) > len(lower) || text[0] < 'A' || text[len(text)-1] < ':' {
		return false
	}
	text = bytes.TrimSuffix(text, []byte(":"))
	for i, c := range text {
		lower[i] = c | 0x20
	}
	switch string(lower[:len(text)]) {
	case "total", "totals", "grand total", "sum", "summe", "gesamt", "totaal", "totale", "mean", "average":
		return true
	}
	return false
}
