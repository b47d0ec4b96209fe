package output

import "github.com/rivo/uniseg"

// tableBlockRows is how many rows are held to find the widths of the columns.
// Should a later block need wider ones, the header is written again.
const tableBlockRows = 10_000

// A table collects fields and lays them out in aligned columns.
type table struct {
	names   []string
	widths  []int
	widened bool   // since the header was last written
	text    []byte // the held fields, end to end
	fields  []field
}

// A field is one held value of a row.
type field struct {
	end        int32 // of its text in table.text
	width      int32 // on the screen
	alignRight bool
}

func newTable(names []string) *table {
	t := &table{names: make([]string, len(names)), widths: make([]int, len(names)), widened: true}
	for i, name := range names {
		t.names[i] = Escape(name)
		t.widths[i] = screenWidth(t.names[i])
	}
	return t
}

func screenWidth(text string) int {
	if isPlainASCII(text) {
		return len(text)
	}
	return uniseg.StringWidth(text)
}

// textWidth returns the width of left-aligned text. It skips the work in the last
// column, which needs no padding.
func (t *table) textWidth(column int, text []byte) int {
	if column == len(t.names)-1 {
		return 0
	}
	return screenWidth(string(text))
}

// endField makes a field of what was appended to t.text since the last one.
func (t *table) endField(column, width int, alignRight bool) {
	t.fields = append(t.fields, field{int32(len(t.text)), int32(width), alignRight})
	// Nothing follows the last column, so only right alignment depends on its width.
	if width > t.widths[column] && (alignRight || column < len(t.names)-1) {
		t.widths[column], t.widened = width, true
	}
}

func (t *table) isFull() bool {
	const maxBytes = 16 << 20
	return len(t.fields) >= tableBlockRows*len(t.names) || len(t.text) >= maxBytes
}

// drain lays out the held rows, hands each line to emit, and forgets them.
func (t *table) drain(emit func(line []byte)) {
	if len(t.fields) == 0 {
		return
	}
	var line []byte
	if t.widened {
		for column, name := range t.names {
			line = t.appendField(line, column, []byte(name), screenWidth(name), t.fields[column].alignRight)
		}
		emit(endLine(line))
	}
	start := int32(0)
	for fields := t.fields; len(fields) > 0; fields = fields[len(t.names):] {
		line = line[:0]
		for column, f := range fields[:len(t.names)] {
			line = t.appendField(line, column, t.text[start:f.end], int(f.width), f.alignRight)
			start = f.end
		}
		line = endLine(line)
		emit(line)
	}
	t.text, t.fields, t.widened = t.text[:0], t.fields[:0], false
}

func (t *table) appendField(line []byte, column int, text []byte, width int, alignRight bool) []byte {
	const gap = 2
	padding := max(0, t.widths[column]-width)
	if alignRight {
		line, padding = appendSpaces(line, padding), 0
	}
	return appendSpaces(append(line, text...), padding+gap)
}

func appendSpaces(line []byte, n int) []byte {
	for range n {
		line = append(line, ' ')
	}
	return line
}

func endLine(line []byte) []byte {
	for len(line) > 0 && line[len(line)-1] == ' ' {
		line = line[:len(line)-1]
	}
	return append(line, '\n')
}
