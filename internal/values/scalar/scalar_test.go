package scalar

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
)

func TestNumber(t *testing.T) {
	refused, ambiguous := math.Inf(1), math.Inf(-1)
	// The columns are the notations, from Undecided to CommaOnly.
	for text, want := range map[string][6]float64{
		"-012":         {-12, -12, -12, -12, -12, -12},
		"−1e2":         {-100, -100, -100, -100, -100, -100},
		"１２ %":         {12, 12, 12, 12, 12, 12},
		"1.5":          {1.5, 1.5, 1.5, 1.5, 1.5, refused},
		"1,5":          {1.5, 1.5, 1.5, 1.5, refused, 1.5},
		"0,125":        {.125, .125, .125, .125, refused, .125},
		"1.250":        {ambiguous, 1.25, 1.25, 1250, 1.25, 1250},
		"1,250":        {ambiguous, ambiguous, 1250, 1.25, 1250, 1.25},
		"1.234,5":      {1234.5, 1234.5, 1234.5, 1234.5, refused, 1234.5},
		"1,234,567":    {1234567, 1234567, 1234567, 1234567, 1234567, refused},
		"1\u00a0234.5": {1234.5, 1234.5, 1234.5, 1234.5, 1234.5, refused},
	} {
		for notation, want := range want {
			got, err := Notation(notation).Number([]byte(text))
			if errors.Is(err, ErrAmbiguous) {
				got = ambiguous
			} else if err != nil {
				got = refused
			}
			if got != want {
				t.Errorf("%q in notation %d: got %v (%v), want %v", text, notation, got, err, want)
			}
		}
	}
	for _, text := range []string{"", "-", ".", ",", "e5", "1e", "NaN", "inf", "0x10", "1_000", "1,2,3", "1.2.3", "12 34", "1e999", "--1", "1-", "1,234.567,8"} {
		for notation := range CommaOnly + 1 {
			if got, err := notation.Number([]byte(text)); err == nil {
				t.Errorf("%q in notation %d was read as %v", text, notation, got)
			}
		}
	}
}

func TestAngle(t *testing.T) {
	for text, degrees := range map[string]float64{
		"045": 45, "12.5°": 12.5, "12,5 º": 12.5, "270 deg": 270, "-12°30'": -12.5, `0°00'36"`: 0.01, "NbE": 11.25, "north-northwest": 337.5,
		"S30W": 210, "N 10° W": 350, "6:00": 90, "24:00": 360, "12:00 AM": 0, "12:00 p.m.": 180, "00:00:36,0": 0.15,
		"2024-01-31T18:00:00-05:00": 270, "1/2/2024 6:00:00 PM": 270, "Wed, 31 Jan 2024 06:00 GMT": 90, "20240131T0600Z": 90, "202401310600": 90,
	} {
		if got, err := PointLikely.Angle([]byte(text)); err != nil || math.Abs(got.In(360)-degrees) > 1e-12 {
			t.Errorf("%q: got %v, %v; want %v°", text, got, err, degrees)
		}
	}
	for _, text := range []string{"", "O", "NS", "N95E", "24:01", "12:60", "13:00 PM", "1:5", "08:00-09:00", "10°61'", "5%", "2024-01-31", "x 10:00", "°"} {
		if got, err := PointLikely.Angle([]byte(text)); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func FuzzField(f *testing.F) {
	for _, seed := range []string{"-12.5", "1.234,5", "0.1234567890123", "12°30'", "N45E", "2024-01-31T08:30:00+01:00", "Jan 3, 24 1:00 pm", "20240131"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		want, notGo := strconv.ParseFloat(string(text), 64)
		isPlain := notGo == nil && strings.Trim(string(text), "0123456789.eE+-") == ""
		if got, err := PointOnly.Number(text); isPlain && (err != nil || got != want) {
			t.Errorf("got %v, %v; strconv gives %v", got, err, want)
		}
		for notation := range CommaOnly + 1 {
			if angle, err := notation.Angle(text); err == nil && (math.IsNaN(angle.Value) || math.IsInf(angle.Value, 0)) {
				t.Errorf("got %v", angle)
			}
		}
		if stamp, ok := timestamp.Parse(text); ok && (stamp.Seconds > 24*3600 || !KindOf(text).IsValue()) {
			t.Errorf("got %+v, of kind %d", stamp, KindOf(text))
		}
	})
}
