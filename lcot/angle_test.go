package lcot_test

import (
	"math"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

func TestAngleConversions(t *testing.T) {
	a := 90 * lcot.Degree
	wantNear(t, "turns", a.Turns(), 0.25, 1e-16)
	wantNear(t, "degrees", a.Degrees(), 90, 1e-13)
	wantNear(t, "radians", a.Radians(), math.Pi/2, 1e-15)
	wantNear(t, "hours", a.Hours(), 6, 1e-14)
	wantNear(t, "six hours", 6*lcot.Hour, math.Pi/2*lcot.Radian, 1e-16)
	if got := (lcot.Turn / 16).String(); got != "22.5°" {
		t.Errorf("String = %q", got)
	}
}

func TestParseUnit(t *testing.T) {
	for text, want := range map[string]lcot.Unit{
		"deg": lcot.Degrees, "Degrees": lcot.Degrees, "360": lcot.Degrees, "rad": lcot.Radians, "RADIANS": lcot.Radians,
		"turn": lcot.Turns, "hours": lcot.Hours, "400": 400, "365.25": 365.25,
	} {
		got, err := lcot.ParseUnit(text)
		if got != want || err != nil || sure(lcot.ParseUnit(got.String())) != want {
			t.Errorf("ParseUnit(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "s", "0", "-360", "NaN", "Inf", "1e999", "360s", "grad"} {
		if unit, err := lcot.ParseUnit(text); err == nil {
			t.Errorf("ParseUnit(%q) = %v, want an error", text, unit)
		}
	}
}

func FuzzParseUnit(f *testing.F) {
	f.Add("deg")
	f.Add("365.25")
	f.Fuzz(func(t *testing.T, text string) {
		if unit, err := lcot.ParseUnit(text); err == nil && (!(unit > 0) || sure(lcot.ParseUnit(unit.String())) != unit) {
			t.Errorf("ParseUnit(%q) = %v, which does not read back", text, unit)
		}
	})
}

func TestValueReturnsWhatWasWritten(t *testing.T) {
	for _, unit := range []lcot.Unit{lcot.Degrees, lcot.Radians, lcot.Hours, lcot.Turns, 365.25} {
		for thousandths := -5000; thousandths <= 360_000; thousandths += 7 {
			x := float64(thousandths) / 1000
			if got := unit.Value(unit.Angle(x)); got != x {
				t.Fatalf("%v %v came back as %v", x, unit, got)
			}
		}
	}
}

func TestDirectionDropsWholeCircles(t *testing.T) {
	for x := range 360 {
		want := lcot.Degrees.Angle(float64(x))
		for _, circles := range []int{-2, -1, 0, 1} {
			if got := lcot.Degrees.Direction(float64(x + 360*circles)); math.Float64bits(got.Turns()) != math.Float64bits(want.Turns()) {
				t.Fatalf("Direction(%d) = %v, want %v", x+360*circles, got.Turns(), want.Turns())
			}
		}
	}
	wantNear(t, "Direction(-1e-20)", lcot.Degrees.Direction(-1e-20), 0, 0)
}
