package scalar

import (
	"regexp"
	"sync"
)

// Pattern returns a regular expression that is compiled at its first use, so
// that a command which reads no table does not pay for it at start-up.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
