package parquet

import (
	"errors"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

const (
	maxColumns   = 1 << 16
	maxNameBytes = 1 << 10
)

// A Column is a leaf of the file's schema.
type Column struct {
	Name string // a field of a struct is "struct.field"

	element *format.SchemaElement

	// Each value has two levels. Its definition level counts the optional and
	// repeated groups above it that are present, and its repetition level is 0
	// where a row begins.
	maxDefinition, maxRepetition uint8
	itemDefinition               uint8 // the level of a null inside a list; an empty list has less
}

// IsList reports whether a row holds any number of values in this column.
func (c Column) IsList() bool { return c.maxRepetition > 0 }

// A schemaReader flattens the schema, which the footer lists depth first.
type schemaReader struct {
	rest    []format.SchemaElement
	columns []Column
}

func readSchema(elements []format.SchemaElement) ([]Column, error) {
	if len(elements) < 2 {
		return nil, errors.New("the Parquet file has no columns")
	}
	s := schemaReader{rest: elements[1:]}
	if err := s.readChildren(&elements[0], Column{}, 0, 0); err != nil {
		return nil, err
	}
	if len(s.rest) > 0 || len(s.columns) == 0 {
		return nil, damaged("its schema is malformed")
	}
	return s.columns, nil
}

// readChildren reads the elements below a group. A list wraps its items in two
// levels, "list" and "element", which wrappers counts and the names leave out.
func (s *schemaReader) readChildren(group *format.SchemaElement, above Column, wrappers, depth int) error {
	for range group.NumChildren.V {
		if len(s.rest) == 0 || depth > maxDepth {
			return damaged("its schema is malformed")
		}
		element, inner := &s.rest[0], 0
		s.rest = s.rest[1:]
		c := above.child(element)
		if wrappers > 0 && group.NumChildren.V == 1 {
			c.Name, inner = above.Name, wrappers-1
		}
		if _, ok := logicalType(element).(*format.ListType); ok {
			inner = 2
		}
		switch {
		case len(s.columns) == maxColumns || len(c.Name) > maxNameBytes:
			return tooLarge("65,536 columns, with names of 1,024 bytes")
		case element.NumChildren.V <= 0 && element.Type.Valid:
			s.columns = append(s.columns, c)
		default:
			if err := s.readChildren(element, c, inner, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c Column) child(element *format.SchemaElement) Column {
	if c.element != nil {
		c.Name += "."
	}
	c.Name, c.element = c.Name+element.Name, element
	switch element.RepetitionType.V {
	case format.Optional:
		c.maxDefinition++
	case format.Repeated:
		c.maxDefinition++
		c.maxRepetition++
		c.itemDefinition = c.maxDefinition
	}
	return c
}

// logicalType returns what an element's values mean, or nil. Older writers say
// so only with a converted type.
func logicalType(element *format.SchemaElement) format.LogicalTypeValue {
	if element.LogicalType.Value != nil || !element.ConvertedType.Valid {
		return element.LogicalType.Value
	}
	millis, micros := format.TimeUnit{Value: new(format.MilliSeconds)}, format.TimeUnit{Value: new(format.MicroSeconds)}
	switch element.ConvertedType.V {
	case deprecated.List:
		return new(format.ListType)
	case deprecated.Decimal:
		return &format.DecimalType{Scale: element.Scale.V}
	case deprecated.Date:
		return new(format.DateType)
	case deprecated.TimeMillis:
		return &format.TimeType{Unit: millis}
	case deprecated.TimeMicros:
		return &format.TimeType{Unit: micros}
	case deprecated.TimestampMillis:
		return &format.TimestampType{Unit: millis, IsAdjustedToUTC: true}
	case deprecated.TimestampMicros:
		return &format.TimestampType{Unit: micros, IsAdjustedToUTC: true}
	case deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{IsSigned: false}
	}
	return nil
}

// valueSize returns the bytes in a decoded value, or 0 if they vary.
func (c Column) valueSize() int {
	switch c.element.Type.V {
	case format.Boolean:
		return 1
	case format.Int32, format.Float:
		return 4
	case format.Int64, format.Double:
		return 8
	case format.Int96:
		return 12
	case format.FixedLenByteArray:
		return int(min(max(1, c.element.TypeLength.V), maxPageBytes))
	}
	return 0
}
