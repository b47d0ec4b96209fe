package match_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/match"
	"github.com/lcotdb/lcotdb/query"
)

// A spot is a made-up keypoint. Its angle is anticlockwise, as in a record.
type spot struct {
	match.Point
	scale, angle float64
	bins         []float64
}

// scene returns count random spots in an image of 640×480 pixels.
func scene(seed uint64, count int) []spot {
	random := rand.New(rand.NewPCG(seed, 0))
	spots := make([]spot, count)
	for i := range spots {
		spots[i] = spot{match.Point{X: 640 * random.Float64(), Y: 480 * random.Float64()},
			1 + 2*random.ExpFloat64(), math.Pi * (2*random.Float64() - 1), make([]float64, 128)}
		for bin := range spots[i].bins {
			spots[i].bins[bin] = math.Round(25 * random.ExpFloat64())
		}
	}
	return spots
}

// seen returns the spots through h, with noise in their places and bins.
func seen(spots []spot, h match.Homography) []spot {
	random := rand.New(rand.NewPCG(7, 7))
	moved := slices.Clone(spots)
	for i, s := range spots {
		at, _ := h.Apply(s.Point)
		step := func(angle float64) (x, y float64) {
			to, _ := h.Apply(match.Point{X: s.X + math.Cos(angle), Y: s.Y - math.Sin(angle)})
			return to.X - at.X, at.Y - to.Y
		}
		acrossX, acrossY := step(s.angle)
		edgeX, edgeY := step(s.angle + math.Pi/2)
		moved[i] = spot{match.Point{X: at.X + 0.4*random.NormFloat64(), Y: at.Y + 0.4*random.NormFloat64()},
			s.scale * math.Sqrt(math.Abs(acrossX*edgeY-acrossY*edgeX)), math.Atan2(edgeY, edgeX) - math.Pi/2, slices.Clone(s.bins)}
		for bin := range s.bins {
			moved[i].bins[bin] *= 0.7 + 0.6*random.Float64()
		}
	}
	return moved
}

// changed returns a copy of spots, after change has had each.
func changed(spots []spot, change func(i int, s *spot)) []spot {
	spots = slices.Clone(spots)
	for i := range spots {
		change(i, &spots[i])
	}
	return spots
}

func records(t *testing.T, image string, spots []spot) []lcotdb.Record {
	t.Helper()
	all := make([]lcotdb.Record, len(spots))
	for i, s := range spots {
		measure, err := lcot.Histogram(s.bins)
		if err != nil {
			t.Fatal(err)
		}
		all[i] = lcotdb.Record{ID: fmt.Sprint(image, ":", i), Measure: measure, Meta: lcotdb.Meta{"image": lcotdb.String(image),
			"x": lcotdb.Float(s.X), "y": lcotdb.Float(s.Y), "scale": lcotdb.Float(s.scale), "angle": lcotdb.Float(s.angle)}}
	}
	return all
}

func open(t *testing.T, stored ...lcotdb.Record) *lcotdb.DB {
	t.Helper()
	db, err := lcotdb.Open(filepath.Join(t.TempDir(), "test.db"), &lcotdb.Options{Settings: lcotdb.Settings{Config: lcot.Config{Cells: 16}}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	if err := db.Put(t.Context(), stored...); err != nil {
		t.Fatal(err)
	}
	return db
}

// among returns a database of some records and five unrelated images.
func among(t *testing.T, stored ...lcotdb.Record) *lcotdb.DB {
	t.Helper()
	for i := range 5 {
		stored = append(stored, records(t, fmt.Sprint("other", i), scene(100+uint64(i), 100))...)
	}
	return open(t, stored...)
}

func find(t *testing.T, db *lcotdb.DB, spots []spot, k int, filters ...query.Filter) []match.Match {
	t.Helper()
	matches, err := match.Find(t.Context(), db, records(t, "query", spots), k, filters...)
	if err != nil {
		t.Fatal(err)
	}
	return matches
}

func wantImages(t *testing.T, matches []match.Match, want ...string) {
	t.Helper()
	var got []string
	for _, m := range matches {
		got = append(got, m.Image)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("found %q, want %q", got, want)
	}
}

func distance(p, q match.Point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

var (
	identity = match.Homography{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	slanted  = match.Homography{{0.5, -0.7, 400}, {0.9, 0.6, -30}, {0.0005, -0.0002, 1}}
)

func TestTransformIsTheTrueOne(t *testing.T) {
	object := scene(1, 120)
	for name, h := range map[string]match.Homography{
		"same": identity, "slanted": slanted,
		"upside down": {{-1, 0, 640}, {0, -1, 480}, {0, 0, 1}},
		"enlarged":    {{6, 0, 0}, {0, 6, 0}, {0, 0, 1}},
		"reduced":     {{0.3, 0, 5000}, {0, 0.3, 5000}, {0, 0, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			db := among(t, records(t, "a", seen(object, h))...)
			cluttered := append(scene(2, 200), object...)
			matches := find(t, db, cluttered, 10)
			wantImages(t, matches, "a")
			if n := len(matches[0].Inliers); n < 115 || n > 120 {
				t.Errorf("%d inliers, of 120 true pairs", n)
			}
			for _, inlier := range matches[0].Inliers {
				got, _ := matches[0].Transform.Apply(inlier.Query)
				if want, _ := h.Apply(inlier.Query); distance(got, want) > 0.5 || distance(inlier.Stored, want) > 2 {
					t.Fatalf("the inlier %v is taken to %v, and belongs at %v", inlier, got, want)
				}
			}
			if again := find(t, db, cluttered, 10); !reflect.DeepEqual(again, matches) {
				t.Error("a second call gave another answer")
			}
		})
	}
}

func TestCopiesDoNotCancel(t *testing.T) {
	object := scene(1, 40)
	for _, copies := range []int{2, 10, 11, 12, 13, 40} {
		var stored []lcotdb.Record
		var names []string
		for i := range copies {
			names = append(names, fmt.Sprintf("copy%02d", i))
			stored = append(stored, records(t, names[i], seen(object, slanted))...)
		}
		db := among(t, stored...)
		for _, k := range []int{1, 10, lcotdb.All} {
			wantImages(t, find(t, db, object, k), names[:min(k, copies)]...)
		}
	}
}

func TestEveryObjectOfASceneIsFound(t *testing.T) {
	large := scene(1, 300)
	small := changed(scene(2, 30), func(_ int, s *spot) { s.X, s.Y, s.scale = 700+s.X/4, s.Y/4, 1 })
	db := among(t, append(records(t, "large", seen(large, slanted)), records(t, "small", seen(small, identity))...)...)
	wantImages(t, find(t, db, append(large, small...), 10), "large", "small")
}

// Files differ in how they count angles and scales, and some have neither.
func TestFramesAreOnlyAHelp(t *testing.T) {
	object := scene(1, 60)
	for name, change := range map[string]func(int, *spot){
		"clockwise": func(_ int, s *spot) { s.angle = -s.angle },
		"degrees":   func(_ int, s *spot) { s.angle *= 180 / math.Pi },
		"diameters": func(_ int, s *spot) { s.scale *= 6 },
		"no angle":  func(_ int, s *spot) { s.angle = 0 },
		"neither":   func(_ int, s *spot) { s.scale, s.angle = 0, 0 },
	} {
		db := among(t, records(t, "a", changed(seen(object, slanted), change))...)
		for _, asked := range [][]spot{object, changed(object, change)} {
			if matches := find(t, db, asked, 10); len(matches) != 1 || len(matches[0].Inliers) < 58 {
				t.Errorf("%s: found %v, want one match with about 60 inliers", name, matches)
			}
		}
	}
}

func TestAlikeDescriptorsAreNotEnough(t *testing.T) {
	object, elsewhere := scene(1, 150), scene(2, 150)
	onLine := changed(object, func(_ int, s *spot) { s.Y = s.X / 2 })
	for name, pair := range map[string][2][]spot{
		"unrelated":   {object, elsewhere},
		"shuffled":    {object, changed(object, func(i int, s *spot) { s.Point = elsewhere[i].Point })},
		"mirrored":    {object, seen(object, match.Homography{{-1, 0, 640}, {0, 1, 0}, {0, 0, 1}})},
		"flattened":   {object, seen(object, match.Homography{{1, 0, 0}, {0, 0.05, 0}, {0, 0, 1}})},
		"collapsed":   {object, changed(object, func(_ int, s *spot) { s.Point = match.Point{X: 9, Y: 9} })},
		"on a line":   {onLine, seen(onLine, identity)},
		"many to one": {changed(object, func(i int, s *spot) { s.bins = object[i%3].bins }), object},
		"few places":  {slices.Repeat(object[:4], 10), slices.Repeat(object[:4], 10)},
		"far away":    {changed(object, func(i int, s *spot) { s.X = 2e9 * float64(1-i%3) }), object},
		"empty":       {nil, object},
	} {
		if matches := find(t, among(t, records(t, "a", pair[1])...), pair[0], 10); len(matches) > 0 {
			t.Errorf("%s: matched with %d inliers", name, len(matches[0].Inliers))
		}
	}
}

// board returns the squares of a pattern of two kinds. Each seed gives it other flaws.
func board(seed uint64) []spot {
	kinds, random := scene(50, 2), rand.New(rand.NewPCG(seed, 1))
	spots := make([]spot, 12*9)
	for i := range spots {
		column, row := i%12, i/12
		spots[i] = spot{match.Point{X: 50 * float64(column), Y: 50 * float64(row)}, 3, 0, slices.Clone(kinds[(column+row)%2].bins)}
		for bin := range spots[i].bins {
			spots[i].bins[bin] *= 0.98 + 0.04*random.Float64()
		}
	}
	return spots
}

func TestRepeatedPatterns(t *testing.T) {
	db := among(t, records(t, "a", board(1))...)
	wantImages(t, find(t, db, seen(board(2), identity), 10))
	wantImages(t, find(t, db, board(1), 10), "a")

	// What surrounds a pattern still tells, and so does an object that is shown twice.
	room := append(board(1), scene(1, 60)...)
	wantImages(t, find(t, among(t, records(t, "room", room)...), seen(room, slanted), 10), "room")
	object := scene(2, 40)
	twice := append(changed(object, func(_ int, s *spot) { s.X += 700 }), object...)
	wantImages(t, find(t, among(t, records(t, "twice", twice)...), seen(object, slanted), 10), "twice")
}

func TestFilters(t *testing.T) {
	object := scene(1, 100)
	db := among(t, append(records(t, "a", object), records(t, "b", object[:60])...)...)
	wantImages(t, find(t, db, object, 10), "a", "b")
	wantImages(t, find(t, db, object, 10, query.Ne("image", "a")), "b")
	wantImages(t, find(t, db, object, 10, query.Ne("image", "a"), query.Ne("image", "b")))

	left := find(t, db, object, 1, query.Lt("x", 300))
	wantImages(t, left, "a")
	if slices.ContainsFunc(left[0].Inliers, func(p match.Pair) bool { return p.Stored.X >= 300 }) {
		t.Error("a record that fails the filter is an inlier")
	}
	bad, _ := query.Parse("=")
	if _, err := match.Find(t.Context(), db, records(t, "query", object), 1, bad); err == nil {
		t.Error("a bad filter gave no error")
	}
}

// Databases of Lowe's files may name an image only in its records' IDs.
func TestImagesNamedByIDs(t *testing.T) {
	object := scene(1, 40)
	names := []string{"a", "a:1", `it's 50%\_"`, "line\nbreak"}
	var stored []lcotdb.Record
	for i, name := range names {
		stored = append(stored, records(t, name, object[:40-5*i])...)
	}
	for _, r := range stored {
		delete(r.Meta, "image")
	}
	wantImages(t, find(t, among(t, stored...), object, 10), names...)
}

func TestOneSnapshot(t *testing.T) {
	object := scene(1, 40)
	db := among(t, records(t, "a", object)...)
	deleted := make(chan error, 1)
	deleteOnce := sync.OnceFunc(func() {
		go func() {
			_, err := db.DeleteWhere(t.Context(), query.Eq("image", "a"))
			deleted <- err
		}()
		// Where a write must wait for snapshots it fails, and the test then proves less.
		t.Log("deleting during the match:", <-deleted)
	})
	matches := find(t, db, object, 10, query.Func(func(string, lcotdb.Meta) bool { deleteOnce(); return true }))
	wantImages(t, matches, "a")
}

func TestErrors(t *testing.T) {
	asked, unplaced := records(t, "a", scene(1, 40)), records(t, "0", scene(1, 40))
	for i := range unplaced {
		unplaced[i].Meta = nil
	}
	odd := slices.Clone(asked)
	odd[3].Measure, _ = lcot.Histogram([]float64{1, 2, 3})
	db, closed := open(t, asked...), open(t)
	closed.Close()
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	midway, cancel := context.WithCancel(t.Context())
	defer cancel()
	for name, c := range map[string]struct {
		ctx   context.Context
		db    *lcotdb.DB
		asked []lcotdb.Record
		want  error
	}{
		"empty database":     {t.Context(), open(t), asked, nil},
		"mixed database":     {t.Context(), open(t, append(unplaced, asked...)...), asked, nil},
		"no stored position": {t.Context(), open(t, unplaced...), asked, match.ErrNoPositions},
		"no asked position":  {t.Context(), db, unplaced, match.ErrNoPositions},
		"bad measure":        {t.Context(), db, odd, lcot.ErrBadMeasure},
		"closed":             {t.Context(), closed, asked, lcotdb.ErrClosed},
		"cancelled":          {ended, db, asked, context.Canceled},
	} {
		if _, err := match.Find(c.ctx, c.db, c.asked, 10); !errors.Is(err, c.want) {
			t.Errorf("%s: the error is %v, want %v", name, err, c.want)
		}
	}
	if _, err := match.Find(midway, db, asked, 10, query.Func(func(string, lcotdb.Meta) bool { cancel(); return true })); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled midway: the error is %v", err)
	}
	if _, err := match.Find(t.Context(), db, asked, -1); err == nil {
		t.Error("a negative k gave no error")
	}
}

func TestOutline(t *testing.T) {
	m := match.Match{Transform: match.Homography{{2, 0, 11}, {0, 2, 21}, {0, 0, 1}}, Inliers: []match.Pair{{}}}
	want := []match.Point{{X: 10, Y: 20}, {X: 210, Y: 20}, {X: 210, Y: 120}, {X: 10, Y: 120}}
	if got := m.Outline(100, 50); !slices.Equal(got, want) {
		t.Errorf("the outline is %v, want %v", got, want)
	}
	// The horizon is at x = 80, and the frame is cut at x = 75, a sixteenth of the inlier's depth.
	m.Transform = match.Homography{{1, 0, 0}, {0, 1, 0}, {-1.0 / 80, 0, 1}}
	if got := m.Outline(100, 50); len(got) != 4 || distance(got[2], match.Point{X: 75 * 16, Y: 49.5 * 16}) > 1e-6 {
		t.Errorf("the outline across the horizon is %v", got)
	}
}
