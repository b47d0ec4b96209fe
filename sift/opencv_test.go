package sift_test

import (
	"bytes"
	"encoding/json"
	"image"
	"image/png"
	"os"
	"os/exec"
	"testing"

	"github.com/lcotdb/lcotdb/sift"
)

// openCV reads an image, and writes its keypoints in our units.
const openCV = `
import json, math, sys, cv2, numpy
image = cv2.imdecode(numpy.frombuffer(sys.stdin.buffer.read(), numpy.uint8), cv2.IMREAD_GRAYSCALE)
json.dump([
    dict(X=k.pt[0] - 0.25, Y=k.pt[1] - 0.25, Scale=k.size / 2, Angle=math.radians(k.angle), Descriptor=d.astype(int).tolist())
    for k, d in zip(*cv2.SIFT_create().detectAndCompute(image, None))
], sys.stdout)
`

func TestKeypointsAreOpenCVs(t *testing.T) {
	const python = "/usr/bin/python3"
	if exec.CommandContext(t.Context(), python, "-c", "import cv2").Run() != nil {
		t.Skip("python3-opencv is not installed")
	}
	var madeUp bytes.Buffer
	if err := png.Encode(&madeUp, copyInto(image.NewGray(image.Rect(0, 0, 121, 121)), spots.draw(121, 121))); err != nil {
		t.Fatal(err)
	}
	files := map[string][]byte{"spots": madeUp.Bytes()}
	if photo, err := os.ReadFile("/usr/share/doc/opencv-doc/examples/data/box.png"); err == nil {
		files["box"] = photo
	}
	for name, file := range files {
		cmd := exec.CommandContext(t.Context(), python, "-c", openCV)
		cmd.Stdin, cmd.Stderr = bytes.NewReader(file), t.Output()
		out, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		var theirs []sift.Keypoint
		if err := json.Unmarshal(out, &theirs); err != nil {
			t.Fatal(err)
		}
		img, err := png.Decode(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		ours := extract(t, img, sift.Options{})
		recall, precision := shareFound(ours, theirs), shareFound(theirs, ours)
		if t.Logf("%s: we have %.2f of OpenCV's keypoints, and it has %.2f of ours", name, recall, precision); !(recall > 0.85 && precision > 0.8) {
			t.Fail()
		}
	}
}
