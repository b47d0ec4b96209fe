package store

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/lcotdb/lcotdb/record"
)

// This file reads a segment's indexes in order, for filters that test each
// distinct value once instead of each record.

// Snapshot returns the Snapshot that the segment is part of.
func (s *Segment) Snapshot() *Snapshot { return s.snapshot }

// SeekID returns the first row whose ID is not less than id, or Rows if there is none.
func (s *Segment) SeekID(id string) int { return s.idIndex.search([]byte(id)) }

// Keys returns the metadata keys that the segment's live records have.
func (s *Segment) Keys() ([]string, error) {
	metaIndex, err := s.loadMetaIndex()
	if err != nil {
		return nil, err
	}
	var keys []string
	for at := 0; at < metaIndex.count; {
		term := metaIndex.key(at)
		if len(term) < 4 || int64(binary.BigEndian.Uint32(term)) > int64(len(term)-4) {
			return nil, s.badTerm()
		}
		key := string(term[4:][:binary.BigEndian.Uint32(term)])
		err := s.Values(key, Value{}, func(Value, Slots) bool {
			keys = append(keys, key)
			return false
		})
		if err != nil {
			return nil, err
		}
		at = max(at+1, metaIndex.search(appendTermPrefix(nil, key, KindBool+1)))
	}
	return keys, nil
}

// Values calls visit with each distinct value that live records have under key,
// and the slots that have it, until visit returns false. It goes in the order of
// Value.Compare, and starts at from. The zero Value is the least.
func (s *Segment) Values(key string, from Value, visit func(Value, Slots) bool) error {
	tree, err := s.Index()
	if err != nil {
		return err
	}
	metaIndex, err := s.loadMetaIndex()
	if err != nil {
		return err
	}
	prefix := appendTermPrefix(nil, key, KindString)
	prefix = prefix[:len(prefix)-1]
	for at := metaIndex.search(appendTerm(nil, key, from)); at < metaIndex.count; at++ {
		encoded, hasKey := bytes.CutPrefix(metaIndex.key(at), prefix)
		if !hasKey {
			break
		}
		value, isValue := decodeTermValue(encoded)
		slots, isList := slotsOfTerms(metaIndex, at, at+1)
		if !isValue || !isList {
			return s.badTerm()
		}
		if s.hasLiveRow(tree, slots) && !visit(value, slots) {
			break
		}
	}
	return nil
}

func (s *Segment) badTerm() error { return s.key(metaIndexPart).damage("a term cannot be read") }

func (s *Segment) hasLiveRow(tree Index, slots Slots) bool {
	if s.dead == 0 {
		return true
	}
	for packed := slots.packed; len(packed) >= 4; packed = packed[4:] {
		if slot := le.Uint32(packed); slot < uint32(tree.Len()) {
			if row := tree.Row(int(slot)); row >= 0 && !s.IsDead(row) {
				return true
			}
		}
	}
	return false
}

// decodeTermValue undoes appendTerm for what follows the key.
func decodeTermValue(encoded []byte) (Value, bool) {
	if len(encoded) == 0 {
		return Value{}, false
	}
	switch kind, data := Kind(encoded[0]), encoded[1:]; {
	case kind == KindString:
		return record.String(string(data)), true
	case kind == KindBool && len(data) == 1:
		return record.Bool(data[0] == 1), true
	case kind == KindNumber && len(data) == 10:
		bits := binary.BigEndian.Uint64(data) ^ 1<<63
		if bits>>63 == 1 {
			bits = ^bits | 1<<63
		}
		nearest, excess := math.Float64frombits(bits), int64(binary.BigEndian.Uint16(data[8:]))-1<<15
		switch {
		case excess == 0:
			return record.Float(nearest), true
		case nearest == 0x1p63:
			return record.Int(math.MaxInt64 + (excess + 1)), true
		}
		return record.Int(int64(nearest) + excess), true
	}
	return Value{}, false
}
