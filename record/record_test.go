package record

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestValidateHoldsTheLimitsExactly(t *testing.T) {
	text := func(length int) string { return strings.Repeat("x", length) }
	for _, c := range []struct {
		record  Record
		problem string
	}{
		{Record{ID: text(1024)}, ""},
		{Record{ID: "\x00\n"}, ""},
		{Record{ID: text(1025)}, "1,024"},
		{Record{}, "empty"},
		{Record{ID: "\xff"}, "UTF-8"},
		{Record{ID: "a", Meta: Meta{"k": String(text(65535))}}, ""},
		{Record{ID: "a", Meta: Meta{"k": String(text(65536))}}, "64 KiB"},
		{Record{ID: "a", Meta: Meta{text(65528): Int(1)}}, ""},
		{Record{ID: "a", Meta: Meta{text(65529): Int(1)}}, "64 KiB"},
		{Record{ID: "a", Meta: Meta{"": Int(1)}}, "empty key"},
		{Record{ID: "a", Meta: Meta{"\xff": Int(1)}}, "UTF-8"},
		{Record{ID: "a", Meta: Meta{"k": String("\xff")}}, "UTF-8"},
		{Record{ID: "a", Meta: Meta{"k": Float(math.NaN())}}, "finite"},
		{Record{ID: "a", Meta: Meta{"k": Float(math.Inf(-1))}}, "finite"},
	} {
		err := c.record.Validate()
		if (err == nil) != (c.problem == "") || err != nil && (!errors.Is(err, ErrBadRecord) || !strings.Contains(err.Error(), c.problem)) {
			t.Errorf("got %.200v, want %q", err, c.problem)
		}
	}
}
