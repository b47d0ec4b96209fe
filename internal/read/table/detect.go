package table

import (
	"bytes"
	"errors"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

var errEmpty = errors.New("the file is empty")

// A layout is one way to read a sample: a delimiter, a header and a first row of data.
type layout struct {
	*sample
	header   int      // the index of the header among the rows, or -1
	first    int      // the index of the first row of data
	names    []string // one for each column; all empty without a header
	rowNames bool     // the header has no field for the first column, as R writes it
	named    bool     // the header has every name that the caller asked for

	warning string // a guess that the user should know of
	notes   []string
}

// detect tries each delimiter on the lines ahead, and returns the best layout.
func detect(lines *Lines, opts Options) (*layout, error) {
	ahead, _ := lines.Peek(sampleBytes)
	var best *layout
	refusal := errEmpty
	for _, delimiter := range candidates(ahead.buf, opts) {
		sample, err := takeSample(*ahead, delimiter, opts)
		switch {
		case errors.Is(err, errUnclosed): // another delimiter may pair the quotes
			refusal = err
			continue
		case err != nil:
			return nil, err
		case len(sample.rows) == 0 && best == nil:
			return nil, refusal
		case len(sample.rows) == 0:
			continue
		}
		if next := newLayout(sample, opts); best == nil || next.beats(best) {
			best = next
		}
	}
	if best == nil {
		return nil, refusal
	}
	return best, nil
}

// candidates lists the possible delimiters, the likelier first.
func candidates(text []byte, opts Options) []byte {
	if opts.Delimiter != 0 {
		return []byte{opts.Delimiter}
	}
	return slices.DeleteFunc([]byte{'\t', ';', '|', ',', NoDelimiter, Spaces}, func(c byte) bool {
		switch {
		case c == NoDelimiter:
			return false
		case c == Spaces:
			return !bytes.ContainsAny(text, " \t")
		case c == ',' && opts.Notation == scalar.CommaOnly:
			return !bytes.Contains(text, []byte(`",`)) && !bytes.Contains(text, []byte(`,"`))
		}
		return bytes.IndexByte(text, c) < 0
	})
}

// beats reports whether l reads the sample better than the best layout so far,
// whose delimiter is a more common one and so wins a tie.
func (l *layout) beats(likelier *layout) bool {
	switch {
	case len(likelier.names) == 1 && likelier.delimiter != NoDelimiter:
		return true // its delimiter was only seen in a title
	case len(l.names) == 1 && (l.delimiter != NoDelimiter || l.valueShare() == 0):
		return false
	case l.valueShare() == 0 && likelier.valueShare() > 0 && !l.named:
		return false
	case len(likelier.names) == 1 && likelier.valueShare() == 0 && !likelier.named:
		return true
	case l.delimiter == Spaces && l.cutsAcross(likelier):
		return false
	}
	return l.score() > likelier.score()+1e-9
}

// cutsAcross reports whether splitting at spaces would break up the fields of
// a table that has a true delimiter.
func (l *layout) cutsAcross(other *layout) bool {
	if other.valueShare() == 0 {
		return false
	}
	if other.delimiter == '\t' {
		return other.evenness() > 0.9
	}
	rows, broken, top := 0, 0, other.data()[0].line
	for _, row := range l.rows {
		if row.line < top {
			continue
		}
		rows++
		for i, text := range row.fields {
			// A field that holds a space was in quotes, and may hold anything.
			if !row.kinds[i].IsValue() && bytes.IndexByte(text, other.delimiter) >= 0 && bytes.IndexByte(text, ' ') < 0 {
				broken++
				break
			}
		}
	}
	return 2*broken > rows
}

// score is high when a layout finds the wanted columns, turns the text into
// values, and gives every row the width of the header.
func (l *layout) score() float64 {
	score := l.valueShare() + l.evenness()/2
	if l.header >= 0 && l.evenness() > 0.5 {
		score += 0.3
	}
	if l.named {
		score += 2
	}
	return score
}

func (l *layout) data() []sampleRow { return l.rows[l.first:] }

// valueShare is the share of the sample's letters and digits that lie in values.
func (l *layout) valueShare() float64 {
	inValues, all := 0, 1
	for r, row := range l.rows {
		for i, text := range row.fields {
			size := 0
			for _, c := range text {
				if c >= 'A' && c != '|' || c >= '0' && c <= '9' {
					size++
				}
			}
			if all += size; r >= l.first && row.kinds[i].IsValue() {
				inValues += size
			}
		}
	}
	return float64(inValues) / float64(all)
}

// evenness is the share of the rows of data that have the table's width.
func (l *layout) evenness() float64 {
	even, all := 0, 0
	for _, row := range l.data() {
		if l.isComment(row) {
			continue
		}
		if all++; row.fits(len(l.names)) {
			even++
		}
	}
	return float64(even) / float64(max(all, 1))
}

// notation finds the decimal mark of the data.
func (l *layout) notation() scalar.Notation {
	var detector scalar.NotationDetector
	for column := range l.names {
		if column >= l.width || l.kinds[column] != scalar.Temporal {
			detector.Add(columnOf(l.data(), column))
		}
	}
	return detector.Notation(l.delimiter == ';')
}
