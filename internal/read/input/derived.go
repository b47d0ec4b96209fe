package input

import (
	"fmt"
	"path/filepath"
	"slices"
)

// derivedColumn returns @file, @folder or @speed.
func (s *sheet) derivedColumn(name string) (*column, error) {
	constant := func(text string) func([][]byte) []byte {
		field := []byte(text)
		return func([][]byte) []byte { return field }
	}
	c := &column{sheet: s, name: name, index: -1 - slices.Index([]string{"@file", "@folder", "@speed"}, name)}
	switch {
	case name == "@file":
		c.derive = constant(s.source.stem())
	case name == "@folder" && s.source.path != stdinPath:
		c.derive = constant(filepath.Base(filepath.Dir(absolute(s.source.path))))
	case name == "@speed" && s.components != nil:
		c.derive = s.components.speed
	default:
		return nil, fmt.Errorf("there is no column %q; a table has @file, a named file has @folder, and --wind-uv and --flow-uv give @speed", name)
	}
	if s.columns[c.index] == nil {
		s.columns[c.index] = c
	}
	return s.columns[c.index], nil
}
