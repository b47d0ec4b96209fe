package input

import (
	"fmt"
	"slices"
	"strings"
)

// Lists in a report stop growing here, however many files and rows there are.
const (
	maxRemarks  = 50
	maxExamples = 5
)

const noKeypoints = "with no keypoints"

// A Report says what a Reader has met so far.
type Report struct {
	Rows     int // rows, lines of JSON, vectors and images
	Pictures int // the rows that were images, or other files in their folders
	Images   int // that gave descriptors
	Records  int
	TooFew   int      // records that MinCount left out
	Warnings []string // things that may make the result wrong
	Notes    []string // choices that were made for the user
	Files    []File   // how the first files were understood

	// LikeSIFT says that rows of 128 bins were read as one circle.
	LikeSIFT bool

	skips      []*Skip
	mayBeEmpty bool // an input was valid with no records in it

	mayHaveNoKeypoints bool // an image without any is an answer, or replaces a stored one
}

// A Skip counts the rows that were passed over for one reason.
type Skip struct {
	Reason string
	Rows   int
}

// A File says how one file was understood.
type File struct {
	Name    string
	Details []string
}

// Skipped returns the reasons for which rows were passed over.
func (r *Report) Skipped() []Skip {
	var skipped []Skip
	for _, skip := range r.skips {
		if skip.Rows > 0 {
			skipped = append(skipped, *skip)
		}
	}
	return skipped
}

// SkippedText lists the skips, as in "3 with no direction, 1 invalid".
func (r *Report) SkippedText() string {
	var parts []string
	for _, skip := range r.Skipped() {
		parts = append(parts, fmt.Sprintf("%d %s", skip.Rows, skip.Reason))
	}
	return strings.Join(parts, ", ")
}

// skip returns the counter for a reason, which follows a number in a summary.
func (r *Report) skip(reason string) *Skip {
	for _, skip := range r.skips {
		if skip.Reason == reason {
			return skip
		}
	}
	r.skips = append(r.skips, &Skip{Reason: reason})
	return r.skips[len(r.skips)-1]
}

func (r *Report) noteInvalid(file string, fault error) {
	invalid := r.skip("invalid")
	if invalid.Rows++; invalid.Rows <= maxExamples {
		r.warnf(file, "%v (skipped)", fault)
	}
}

// skipPicture counts a picture that gave nothing, and names it, past the usual limit on warnings.
func (r *Report) skipPicture(file, reason string, cause error) {
	r.skip(reason).Rows++
	r.Warnings = append(r.Warnings, fmt.Sprintf("%s: %v (skipped)", file, cause))
}

func (r *Report) warnf(file, format string, args ...any) {
	r.Warnings = addRemark(r.Warnings, file+": "+fmt.Sprintf(format, args...))
}

func (r *Report) notef(format string, args ...any) {
	r.Notes = addRemark(r.Notes, fmt.Sprintf(format, args...))
}

func addRemark(remarks []string, remark string) []string {
	switch {
	case len(remarks) > maxRemarks || slices.Contains(remarks, remark):
		return remarks
	case len(remarks) == maxRemarks:
		remark = "there are more, which are not shown"
	}
	return append(remarks, remark)
}

// describe adds a detail of how a file is being read.
func (r *Report) describe(file, format string, args ...any) {
	if len(r.Files) == 0 || r.Files[len(r.Files)-1].Name != file {
		if len(r.Files) == maxRemarks {
			return
		}
		r.Files = append(r.Files, File{Name: file})
	}
	last := &r.Files[len(r.Files)-1]
	last.Details = append(last.Details, fmt.Sprintf(format, args...))
}

// explainNothing refuses input without a record, which is nearly always a mistake.
// But a day that is appended may well be all calms or gaps.
func (r *Report) explainNothing(paths []string, isAppend bool) error {
	if r.Records > 0 || len(paths) == 0 {
		return nil
	}
	name := displayName(paths[0])
	if len(paths) > 1 {
		name += " and the other files"
	}
	switch {
	case r.mayHaveNoKeypoints && r.skip(noKeypoints).Rows > 0:
		return nil
	case r.TooFew > 0:
		return fmt.Errorf("%s: no records: every one has fewer observations than --min-count", name)
	case isAppend && r.Rows > 0 && r.skip("invalid").Rows == 0:
		r.warnf(name, "no row has anything to append")
		return nil
	case r.Rows > 0:
		return fmt.Errorf("%s: no records: every row was skipped (%s)", name, r.SkippedText())
	case r.mayBeEmpty:
		r.warnf(name, "the input is empty, and holds no records")
		return nil
	}
	return fmt.Errorf("%s: no records: there are no rows of data", name)
}
