package lcotdb

import (
	"cmp"
	"fmt"
	"math"
	"time"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// Options say how to open a database. The zero value opens it for writing, and
// creates it if need be.
type Options struct {
	// Settings are those of a new database. For one that exists, a field that is
	// left zero takes the file's value, and any other but Unit must equal it.
	Settings Settings

	// ReadOnly shares the file with other read-only processes. It never creates one.
	ReadOnly bool

	// MustExist makes a missing file an error, which wraps fs.ErrNotExist.
	MustExist bool

	// LockTimeout is how long to wait for another process to let go of the file.
	// Zero means two seconds, and a negative value not at all.
	LockTimeout time.Duration
}

// Settings are fixed when a database is created: the lcot.Config that embeds its
// measures (Dims, Axial, Reference, Cells), its users' Unit, and its Feature.
type Settings = store.Settings

// withDefaults writes every default out, so that a file outlives changes to them.
func withDefaults(s Settings) (Settings, error) {
	space, err := lcot.NewSpace(s.Config)
	if err != nil {
		return s, fmt.Errorf("%w: %w", ErrSettings, err)
	}
	s.Config, s.Unit = space.Config(), cmp.Or(s.Unit, lcot.Degrees)
	if unit := float64(s.Unit); unit < 0 || math.IsNaN(unit) || math.IsInf(unit, 0) {
		return s, fmt.Errorf("%w: the unit is %v; it must be the positive length of a full circle", ErrSettings, unit)
	}
	if len(s.Feature) > 1024 || !utf8.ValidString(s.Feature) {
		return s, fmt.Errorf("%w: the feature must be at most 1,024 bytes of UTF-8", ErrSettings)
	}
	return s, nil
}

// compareSettings reports a setting that was asked for and is not the stored one.
func compareSettings(asked, stored Settings) error {
	a, s := asked.CellWeights, stored.CellWeights
	return cmp.Or(
		compareSetting("cells", asked.Cells, stored.Cells),
		compareSetting("dims", asked.Dims, stored.Dims),
		compareSetting("axial", asked.Axial, stored.Axial),
		compareSetting("feature", asked.Feature, stored.Feature),
		compareSetting("cell weight Sharpen", a.Sharpen, s.Sharpen),
		compareSetting("cell weight Floor", a.Floor, s.Floor),
		compareSetting("cell weight Stretch", a.Stretch, s.Stretch),
		compareSetting("cell weight Mass", a.Mass, s.Mass),
		compareReference(asked.Reference, stored))
}

const settingsCure = "leave the setting out, or create a new database"

func compareSetting[T comparable](name string, asked, stored T) error {
	var zero T
	if asked == zero || asked == stored {
		return nil
	}
	return fmt.Errorf("%w: it was created with %s %#v, not %#v; %s", ErrSettings, name, stored, asked, settingsCure)
}

func compareReference(asked lcot.Measure, stored Settings) error {
	if asked.IsZero() {
		return nil
	}
	want := stored
	want.Reference = asked
	want, err := withDefaults(want)
	if err != nil || want.Reference.Equal(stored.Reference) {
		return err
	}
	return fmt.Errorf("%w: it was created with another reference; %s", ErrSettings, settingsCure)
}
