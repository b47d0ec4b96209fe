package sift_test

import (
	"context"
	"fmt"
	"image"
	"image/color"
	"log"
	"math"

	"github.com/lcotdb/lcotdb/sift"
)

func ExampleExtract() {
	// A bright spot on black, with its centre at (40, 25).
	img := image.NewGray(image.Rect(0, 0, 80, 60))
	for y := range 60 {
		for x := range 80 {
			r := math.Hypot(float64(x-40), float64(y-25))
			img.SetGray(x, y, color.Gray{Y: uint8(255 * math.Exp(-r*r/40))})
		}
	}

	keypoints, err := sift.Extract(context.Background(), img, sift.Options{MaxKeypoints: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, k := range keypoints {
		measure, err := k.Measure() // for a database with lcot.Config{Cells: sift.Cells}
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("(%.0f, %.0f), scale %.0f, %d bins\n", k.X, k.Y, k.Scale, measure.Len())
	}
	// Output: (40, 25), scale 4, 128 bins
}
