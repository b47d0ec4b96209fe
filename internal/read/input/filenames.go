package input

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// stem is what a file's records are named after, when nothing else names them.
func (r *Reader) stem(src *source) string {
	if name, ok := r.namesakes[src.path]; ok {
		r.Report.notef("several files are called %s, so their folders or extensions are part of their IDs", src.stem())
		return name
	}
	return src.stem()
}

// warnOfRepeats points out a file that is named twice, as by patterns that overlap.
func (r *Reader) warnOfRepeats(paths []string) {
	seen := map[string]bool{}
	for _, path := range paths {
		whole := absolute(path)
		if seen[whole] {
			r.Report.warnf(displayName(path), "the file is given more than once, and was read each time")
		}
		seen[whole] = true
	}
}

// nameNamesakes finds the files that share a stem with another, and gives each
// a name of its own, with as little of its path as tells them all apart.
func nameNamesakes(paths []string) map[string]string {
	byStem := map[string][]string{}
	for _, path := range paths {
		stem := stemOf(path)
		byStem[stem] = append(byStem[stem], path)
	}
	names := map[string]string{}
	for stem, paths := range byStem {
		var files []string
		for _, path := range paths {
			files = append(files, absolute(path))
		}
		if countDistinct(files) == 1 {
			continue
		}
		for i, name := range shortestNames(files, stem) {
			names[paths[i]] = name
		}
	}
	return names
}

// shortestNames tries the stem and then the whole file name, below ever more folders.
func shortestNames(files []string, stem string) []string {
	names := make([]string, len(files))
	for folders := 0; ; folders++ {
		for _, withExtension := range []bool{false, true} {
			for i, file := range files {
				parts := strings.Split(filepath.ToSlash(file), "/")
				if !withExtension {
					parts[len(parts)-1] = stem
				}
				names[i] = strings.Join(parts[max(len(parts)-1-folders, 0):], "/")
			}
			if countDistinct(names) == countDistinct(files) {
				return names
			}
		}
	}
}

func stemOf(path string) string { return (&source{path: path}).stem() }

func countDistinct(texts []string) int {
	return len(slices.Compact(slices.Sorted(slices.Values(texts))))
}

// claimID refuses a wide table's ID that a file with the same stem has used,
// since the later row would replace the earlier.
func (r *Reader) claimID(s *sheet, id string) error {
	if _, isShared := r.namesakes[s.source.path]; !isShared || !s.isNamedByFile() {
		return nil
	}
	if other, ok := r.claimed[id]; ok && other != s.file {
		return fmt.Errorf("line %d: %s has the same stem, and also makes the ID %.80q; add @folder to --id, or add the rows up with --sum", s.Line(), other, id)
	}
	r.claimed[id] = s.file
	return nil
}

func (s *sheet) isNamedByFile() bool {
	return slices.ContainsFunc(s.id, func(f *field) bool { return f.column.derive != nil })
}

// absolute returns a file's whole path, as text that is fit for an ID.
func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		path = whole
	}
	return scalar.String([]byte(strings.ToValidUTF8(path, "\ufffd")))
}
