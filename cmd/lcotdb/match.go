package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/read/input"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/match"
	"github.com/lcotdb/lcotdb/query"
)

type matchOptions struct {
	k       int
	where   []string
	input   inputFlags
	picture pictureFlags
}

func newMatchCommand(app *app) *cobra.Command {
	o := matchOptions{picture: pictureFlags{flag: "plot"}}
	o.input.options.AssumeSIFT = true
	cmd := &cobra.Command{
		Use:   "match DB IMAGE...",
		Short: "Find the stored images that show the same thing as a picture",
		Long: `Find the stored images that show the same thing as each IMAGE, even if that is
cropped, rotated, scaled or seen at a slant. Something that is not stored gives
no match.

DB holds descriptors with their positions, as 'ingest --feature sift' stores
them. An IMAGE is a picture, a folder of pictures, a file of keypoints in
Lowe's, COLMAP's or Oxford's format, or - for standard input.

Matches come in order of their inliers: the keypoints that one transform joins.
That is a 3×3 homography from the query's pixels to the stored image's.`,
		Example: `  lcotdb ingest photos.db photos --feature sift
  lcotdb match photos.db snapshot.jpg --plot matches.png
  lcotdb match photos.db snapshot.jpg stranger.jpg -k 1 -o json
  lcotdb match photos.db snapshot.jpg --where 'image!=photos/garden.jpg'`,
		Args: arguments("DB", "IMAGE..."),
		RunE: func(cmd *cobra.Command, args []string) error { return o.run(cmd, app, args[0], args[1:]) },
	}
	flags := cmd.Flags()
	flags.IntVarP(&o.k, "k", "k", 10, "give at most `K` matches for each IMAGE")
	registerWhere(cmd, &o.where)
	flags.StringVar(&o.picture.path, "plot", "", "draw each IMAGE beside its best match in `FILE`, which ends in .svg or .png")
	registerChoice(cmd, &o.input.format, "format", "the format of files of descriptors", append([]string{"auto"}, input.Formats...)...)
	flags.BoolVar(&o.input.options.ReverseBins, "reverse-bins", false, "reverse the order of each cell's bins, as between Lowe's SIFT and VLFeat's")
	completeFlag(cmd, "plot", cobra.FixedCompletions([]string{"svg", "png"}, cobra.ShellCompDirectiveFilterFileExt))
	completeWords(cmd, "k")
	return cmd
}

func (o *matchOptions) validate(cmd *cobra.Command, images []string) error {
	switch first := slices.Index(images, "-"); {
	case o.k < 1:
		return usagef("-k must be at least 1, not %d", o.k)
	case first >= 0 && slices.Contains(images[first+1:], "-"):
		return usagef("standard input holds one image, so give - only once")
	case slices.ContainsFunc(images, func(image string) bool { return isSameFile(image, o.picture.path) }):
		return usagef("--plot would overwrite the query %s; name another file", o.picture.path)
	}
	return o.picture.validate(cmd)
}

// expandFolders replaces each folder by the pictures in it.
func expandFolders(paths []string) (images []string, err error) {
	for _, path := range paths {
		if info, err := os.Stat(path); path == "-" || err != nil || !info.IsDir() {
			images = append(images, path)
			continue
		}
		pictures, err := input.Pictures(path)
		if err != nil {
			return nil, err
		}
		if len(pictures) == 0 {
			return nil, fmt.Errorf("%s: the folder has no PNG, JPEG, GIF, WebP or TIFF pictures; files of keypoints must be named one by one", path)
		}
		images = append(images, pictures...)
	}
	return images, nil
}

func (o *matchOptions) run(cmd *cobra.Command, app *app, name string, paths []string) error {
	images, err := expandFolders(paths)
	if err != nil {
		return err
	}
	if err := o.validate(cmd, images); err != nil {
		return err
	}
	filters, err := parseFilters(o.where)
	if err != nil {
		return err
	}
	ctx := cmd.Context()
	db, err := app.openToRead(name)
	if err != nil {
		return err
	}
	defer db.Close()
	// An empty query checks the database before any picture is read.
	if _, err := match.Find(ctx, db, nil, o.k); errors.Is(err, match.ErrNoPositions) {
		return withHint(fmt.Errorf("%s: %w", name, err), "'lcotdb ingest NEW.db FOLDER --feature sift' makes such a database, and 'lcotdb query' searches this one")
	} else if err != nil {
		return err
	}
	if err := app.warnOfFilters(ctx, db, filters); err != nil {
		return err
	}

	plot := &matchPlot{app: app, db: db, dbPath: name, path: o.picture.path}
	if plot.path != "" {
		cmd.SetIn(io.TeeReader(cmd.InOrStdin(), &plot.stdin))
	}
	rows := newMatchRows(app, len(paths) > 1 || images[0] != paths[0])
	for _, image := range images {
		var found matchResult
		if found, err = o.find(cmd, app, db, image, filters); err != nil {
			break
		}
		plot.add(found)
		if err = rows.add(found); err != nil {
			break
		}
	}
	return o.picture.writeAfter(ctx, app, cmp.Or(err, rows.Flush()), plot.figure)
}

// A matchResult is one query, and what was found for it.
type matchResult struct {
	path      string
	keypoints []lcotdb.Record
	matches   []match.Match
}

// name returns what the query is called in the output.
func (r matchResult) name() string {
	if r.path == "-" {
		return "stdin"
	}
	return r.path
}

func (o *matchOptions) find(cmd *cobra.Command, app *app, db *lcotdb.DB, path string, filters []query.Filter) (matchResult, error) {
	reader, err := o.input.queryReader(cmd.InOrStdin(), db.Settings(), db.Settings().Unit)
	if err != nil {
		return matchResult{}, err
	}
	keypoints, err := reader.Keypoints(cmd.Context(), path)
	if err != nil {
		return matchResult{}, err
	}
	if len(keypoints) > 0 { // or else the warning would be the one below
		app.printWarnings(&reader.Report)
	}
	matches, err := match.Find(cmd.Context(), db, keypoints, o.k, filters...)
	found := matchResult{path, keypoints, matches}
	switch name := output.Escape(found.name()); {
	case err != nil:
		return matchResult{}, fmt.Errorf("%s: %w", found.name(), err)
	case len(keypoints) == 0:
		app.warnf("%s: no match, since it has no keypoints", name)
	case len(matches) == 0:
		app.notef("%s: no match", name)
	}
	return found, nil
}

// matchRows writes a row for each match.
type matchRows struct {
	*output.Writer
	withQuery bool // a table of one query leaves it out
}

func newMatchRows(app *app, isSeveral bool) matchRows {
	columns := []string{"query", "rank", "image", "inliers", "transform"}
	withQuery := isSeveral || app.format != output.Table
	if !withQuery {
		columns = columns[1:]
	}
	return matchRows{output.NewWriter(app.stdout, app.format, columns...), withQuery}
}

func (r matchRows) add(found matchResult) error {
	for i, m := range found.matches {
		if r.withQuery {
			r.Text(found.name())
		}
		r.Int(i + 1)
		r.Text(m.Image)
		r.Int(len(m.Inliers))
		r.Transform(m.Transform)
	}
	return r.Err()
}
