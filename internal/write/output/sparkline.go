package output

import (
	"math"
	"slices"
)

// Sparkline draws values, none of them negative, as a bar each. Only a zero
// gets the lowest bar, so that a little mass differs from none.
func Sparkline(values []float64) string {
	if len(values) == 0 {
		return ""
	}
	const negligible = 1e-9 // what rounding leaks into a bar from a bin that ends at its edge
	bars := []rune("▁▂▃▄▅▆▇█")
	peak := slices.Max(values)
	line := make([]rune, len(values))
	for i, v := range values {
		level := 0
		if v > peak*negligible {
			level = max(1, int(math.Round(v/peak*float64(len(bars)-1))))
		}
		line[i] = bars[level]
	}
	return string(line)
}
