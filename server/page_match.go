package server

import (
	"bytes"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/match"
	"github.com/lcotdb/lcotdb/sift"
)

const maxMatches = 12

// A featureKind says what a dropped picture is turned into. It is empty if nothing.
type featureKind string

const (
	asHistogram featureKind = "histogram"
	asKeypoints featureKind = "keypoints"
)

// featureKind returns what a picture becomes in this database. Descriptors that were
// made elsewhere can be matched only if they have positions, which one record shows.
func (s *server) featureKind(sample lcotdb.Record) featureKind {
	_, hasX := sample.Meta["x"]
	_, hasY := sample.Meta["y"]
	switch byID, byMeta := s.listing(); {
	case byID:
		return asHistogram
	case byMeta, hasX && hasY && s.db.Settings().Cells == sift.Cells:
		return asKeypoints
	}
	return ""
}

type pictureMatches struct {
	Keypoints int            `json:"keypoints"`
	Matches   []pictureMatch `json:"matches"`
	Warnings  []string       `json:"warnings,omitempty"`
}

// A pictureMatch gives its points in pixels.
type pictureMatch struct {
	Image        string       `json:"image"`
	Title        string       `json:"title"`
	IsPicture    bool         `json:"is_picture"` // and not a file of keypoints
	Outline      [][2]float64 `json:"outline"`    // of the query, on the stored picture
	QueryPoints  [][2]float64 `json:"query_points"`
	StoredPoints [][2]float64 `json:"stored_points"`
}

// matchPicture answers with the matches of the picture in the body, or with its
// histogram, for the page to search with as it would with a drawing.
func (s *server) matchPicture(c *call) error {
	settings := s.db.Settings()
	if feature, err := imagehist.ParseFeature(settings.Feature); err == nil {
		return answerHistogram(c, feature)
	}
	if settings.Cells != sift.Cells {
		return badRequest("the database was not made from pictures, so it cannot be searched with one")
	}
	filters, warnings, err := s.filters(c.ctx, c.params["where"])
	if err != nil {
		return err
	}
	picture, err := imagehist.Decode(bytes.NewReader(c.body))
	if err != nil {
		return badPicture(err)
	}
	size := picture.Bounds().Size()
	options, _ := sift.OptionsOf(settings)
	keypoints, err := sift.Extract(c.ctx, picture, options)
	if err != nil {
		return badPicture(err)
	}
	records, err := sift.Records("query", keypoints)
	if err != nil {
		return err
	}
	matches, err := match.Find(c.ctx, s.db, records, maxMatches, filters...)
	if err != nil {
		return asBadRequest(err)
	}
	answer := pictureMatches{Keypoints: len(keypoints), Matches: []pictureMatch{}, Warnings: warnings}
	for _, m := range matches {
		drawn := pictureMatch{Image: m.Image, Title: output.Escape(m.Image), Outline: [][2]float64{}}
		if drawn.IsPicture, err = s.lists(c.ctx, m.Image); err != nil {
			return err
		}
		for _, corner := range m.Outline(float64(size.X), float64(size.Y)) {
			drawn.Outline = append(drawn.Outline, pixelOf(corner))
		}
		for _, pair := range m.Inliers {
			drawn.QueryPoints = append(drawn.QueryPoints, pixelOf(pair.Query))
			drawn.StoredPoints = append(drawn.StoredPoints, pixelOf(pair.Stored))
		}
		answer.Matches = append(answer.Matches, drawn)
	}
	return c.largeJSON(answer)
}

// pixelOf moves the origin from the centre of the first pixel to its corner, where SVG has it.
func pixelOf(p match.Point) [2]float64 {
	return [2]float64{math.Round(10*p.X+5) / 10, math.Round(10*p.Y+5) / 10}
}

func answerHistogram(c *call, feature imagehist.Feature) error {
	measure, err := feature.Read(bytes.NewReader(c.body))
	if err != nil {
		return badPicture(err)
	}
	// The weights go into an address, so they are short, and on the scale of a drawing.
	bins := measure.Weights()
	peak := slices.Max(bins)
	for i, weight := range bins {
		bins[i] = math.Round(weight/peak*1e6) / 1e4
	}
	return c.json(drawing{Bins: bins})
}

func badPicture(err error) error { return badRequest("the picture cannot be used: %w", err) }
