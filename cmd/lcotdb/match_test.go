package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lcotdb/lcotdb/sift"
)

// keypointFormats are other programs' files: each has a header, and a keypoint's place.
var keypointFormats = map[string]struct {
	header string
	place  func(k sift.Keypoint) string
}{
	"key":     {"%d 128\n", func(k sift.Keypoint) string { return fmt.Sprintln(k.Y, k.X, k.Scale, -k.Angle) }},
	"jpg.txt": {"%d 128\n", func(k sift.Keypoint) string { return fmt.Sprint(k.X, k.Y, k.Scale, k.Angle, " ") }},
	"hesaff.sift": {"128\n%d\n", func(k sift.Keypoint) string {
		circle := 1 / (9 * k.Scale * k.Scale)
		return fmt.Sprint(k.X, k.Y, circle, 0, circle, " ")
	}},
}

// TestMatchFilesOfKeypoints stores the town in each format, and asks for it in each.
func TestMatchFilesOfKeypoints(t *testing.T) {
	var script, files strings.Builder
	script.WriteString("cp $SAMPLES/photos/town.jpg $SAMPLES/snapshot.jpg .\n")
	for name, path := range map[string]string{"town": "photos/town.jpg", "snapshot": "snapshot.jpg"} {
		picture, err := decodeFile(filepath.Join(samples, path))
		if err != nil {
			t.Fatal(err)
		}
		keypoints, err := sift.Extract(t.Context(), picture, sift.Options{MaxKeypoints: 400})
		if err != nil {
			t.Fatal(err)
		}
		for extension, format := range keypointFormats {
			fmt.Fprintf(&files, "-- %s.%s --\n"+format.header, name, extension, len(keypoints))
			for _, k := range keypoints {
				fmt.Fprintln(&files, format.place(k)+strings.Trim(fmt.Sprint(k.Descriptor), "[]"))
			}
		}
	}
	for extension := range keypointFormats {
		fmt.Fprintf(&script, `exec lcotdb ingest %[1]s.db town.%[1]s --cells 16
exec lcotdb match %[1]s.db snapshot.key snapshot.jpg.txt snapshot.hesaff.sift snapshot.jpg -o json --plot plot.svg
! stderr .
lines 4
grep -count=8 '<image ' plot.svg
`, extension)
		for line := range 4 {
			fmt.Fprintf(&script, "near %[1]d:transform.0.2 166.9 1\nnear %[1]d:transform.1.2 66.7 1\n", line+1)
		}
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "files.txtar"), []byte(script.String()+files.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, scriptParams(dir))
}
