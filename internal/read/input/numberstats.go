package input

import (
	"fmt"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

// numberStats sum up a column's bare numbers, to tell when they do not suit the circle.
type numberStats struct {
	count             int
	largest           float64 // in size
	smallest, highest float64
	hasFraction       bool

	negatives     int
	negativesVary bool

	likeMinutes  int // fractions such as .15, which suit minutes better than decimal hours
	unlikeMinute bool
}

func (s *numberStats) see(x float64, unit lcot.Unit) {
	if x < 0 {
		s.negativesVary = s.negativesVary || s.negatives > 0 && x != s.smallest
		s.negatives++
	}
	if s.count++; s.count == 1 || x < s.smallest {
		s.smallest = x
	}
	s.largest, s.highest = max(s.largest, math.Abs(x)), max(s.highest, x)
	if x == math.Trunc(x) {
		return
	}
	s.hasFraction = true
	if unit == lcot.Hours {
		hundredths := 100 * (x - math.Floor(x))
		if whole := math.Round(hundredths); whole >= 60 || math.Abs(hundredths-whole) > 1e-6 {
			s.unlikeMinute = true
		} else if whole != 25 && whole != 50 {
			s.likeMinutes++
		}
	}
}

// code returns the column's only negative value, if it is a usual mark for a missing one.
func (s *numberStats) code() (float64, bool) {
	return s.smallest, s.count > s.negatives && !s.negativesVary && slices.Contains([]float64{-1, -9, -9.9, -77, -88, -99, -99.9}, s.smallest)
}

var timeName = scalar.Pattern(`hour|time`)

// doubt completes "every angle in the column ...", or is empty if the numbers suit the circle.
func (s *numberStats) doubt(c circle, name string) string {
	switch {
	case s.count < 3:
		return ""
	case c.unit == lcot.Degrees:
		return s.doubtOfDegrees(c, name)
	case c.unit == lcot.Hours && s.largest <= 1 && s.hasFraction && s.count >= 8:
		return "is within 1, so they look like fractions of a day, but were read as hours; if so, add --unit turn"
	case s.likeMinutes >= 8 && !s.unlikeMinute:
		return "has a fraction below .60, so they look like hours and minutes, but were read as decimal hours; if so, write 8.30 as 8:30"
	}
	return ""
}

func (s *numberStats) doubtOfDegrees(c circle, name string) string {
	isMany := s.count >= 20 && s.smallest >= 0
	isTime := timeName().MatchString(scalar.Fold(name))
	sectors := s.largest + math.Mod(s.largest, 2) // counted from 0 or from 1
	switch {
	case s.largest <= 1 && s.smallest >= 0 && s.hasFraction:
		return "is within 1, so they look like fractions of a day or a turn, but were read as degrees; if so, add --unit turn"
	case s.largest <= 6.3 && s.hasFraction && !isTime:
		return "is within 2π, so they look like radians, but were read as degrees; if so, add --unit rad"
	case s.largest <= 24 && (isTime || isMany && s.smallest <= 1 && s.largest >= 23):
		return "is within 24, so they look like hours, but were read as degrees; if so, add --unit hour"
	case isMany && s.smallest <= 1 && !s.hasFraction && slices.Contains([]float64{8, 12, 16, 32, 36, 72}, sectors):
		return fmt.Sprintf("is a whole number up to %g, so they look like the numbers of sectors, but were read as degrees; if so, add --unit %g", s.largest, sectors)
	case isMany && !c.axial && s.smallest <= 10 && s.largest >= 170 && s.largest <= 180:
		return "is from 0 to 180, so they look axial, but 1 and 179 were read as far apart; if so, create the database with --axial"
	case s.count >= 8 && !c.axial && s.largest <= 90 && s.smallest <= -75 && s.highest >= 75:
		return "is from -90 to 90, so they look axial, but -89 and 89 were read as far apart; if so, create the database with --axial"
	}
	return ""
}
