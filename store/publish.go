package store

import (
	"cmp"
	"slices"
)

// applyAndMerge applies every put, update and deletion so far to the builder, and then
// copies into it the segments that are due for a merge, among those numbered from first on.
func (w *Writer) applyAndMerge(first uint64) error {
	if err := w.applyEdits(); err != nil {
		return err
	}
	if err := w.embedder.flush(); err != nil {
		return err
	}
	if err := w.applyEntries(); err != nil || !w.changed {
		return err
	}
	return w.mergeIntoBuilder(first)
}

// publish builds the write's last segment, and commits the manifest.
func (w *Writer) publish() error {
	if err := w.applyAndMerge(0); err != nil || !w.changed {
		return err
	}
	if err := w.buildSegment(); err != nil {
		return err
	}
	var c change
	var err error
	if c.write, err = w.stager.take(); err != nil {
		return err
	}
	var manifest []segmentInfo
	for _, working := range w.segments {
		c.write = append(c.write, working.flushDeadRows()...)
		manifest = append(manifest, working.segmentInfo)
	}
	for _, info := range w.retired {
		delete(w.store.unmergeable, info.number)
		for _, key := range info.parts() {
			w.store.file.verified.Delete(key)
			c.remove = append(c.remove, key.name())
		}
	}
	slices.SortFunc(manifest, func(a, b segmentInfo) int { return cmp.Compare(b.rows, a.rows) })
	c.manifest = encodeManifest(manifest)
	if err := w.store.interruption(w.ctx); err != nil {
		return err
	}
	return w.store.commit(c)
}

// retire takes a segment out of the manifest.
func (w *Writer) retire(working *workingSegment) {
	w.segments = slices.DeleteFunc(w.segments, func(s *workingSegment) bool { return s == working })
	w.retired = append(w.retired, working.segmentInfo)
	w.changed = true
}
