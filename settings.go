package lcotdb

import (
	"cmp"
	"fmt"
	"time"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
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
// See [record.Settings] for the fields.
type Settings = record.Settings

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
	config := stored.Config
	config.Reference = asked
	space, err := lcot.NewSpace(config) // which puts the reference in the form that is stored
	if err != nil {
		return fmt.Errorf("%w: %w", ErrSettings, err)
	}
	if space.Config().Reference.Equal(stored.Reference) {
		return nil
	}
	return fmt.Errorf("%w: it was created with another reference; %s", ErrSettings, settingsCure)
}
