//go:build purego || !amd64

package kernel

import "testing"

func eachVersion(t *testing.T, test func(*testing.T)) { t.Run("Go", test) }
