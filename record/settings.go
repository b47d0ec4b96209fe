package record

import "github.com/lcotdb/lcotdb/lcot"

// Settings are fixed when a database is created, and kept in its file.
type Settings struct {
	// Config says how measures are embedded.
	lcot.Config

	// Unit is how people write this database's angles; degrees by default.
	// The library only remembers it: an lcot.Angle needs no unit.
	Unit lcot.Unit

	// Feature names the recipe that made the measures, such as an imagehist
	// feature, so that queries can be made the same way. It is optional.
	Feature string
}
