package main

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/lcot"
)

// pictureFlags are the flags of a command that can draw its result.
type pictureFlags struct {
	flag         string // the name of the flag that sets path
	path         string
	format       rose.Format
	mathematical bool
}

func (p *pictureFlags) register(cmd *cobra.Command, flag, usage string) {
	p.flag = flag
	cmd.Flags().StringVar(&p.path, flag, "", usage+" in `FILE`, which ends in .svg or .png")
	cmd.Flags().BoolVar(&p.mathematical, "math", false, "draw zero on the right and angles anticlockwise, not north up and clockwise")
	completeFlag(cmd, flag, cobra.FixedCompletions([]string{"svg", "png"}, cobra.ShellCompDirectiveFilterFileExt))
}

// validate checks the picture's name and folder before any work is done.
func (p *pictureFlags) validate(cmd *cobra.Command) (err error) {
	if !cmd.Flags().Changed(p.flag) {
		if p.mathematical {
			return usagef("--math changes the picture, so it needs --%s FILE", p.flag)
		}
		return nil
	}
	if p.format, err = rose.FormatOf(p.path); err != nil {
		return usagef("--%s: %w", p.flag, err)
	}
	if _, err := os.Stat(filepath.Dir(p.path)); err != nil {
		return cannotWrite(p.path, err)
	}
	return nil
}

// style returns how a database's records are shown, in pictures and in tables.
func (p *pictureFlags) style(app *app, settings lcotdb.Settings) (rose.Style, error) {
	space, err := lcot.NewSpace(settings.Config)
	style := rose.StyleOf(space, settings)
	style.Unit, style.Mathematical = app.unitFor(settings), p.mathematical
	return style, err
}

// writeAfter writes the picture, if one was asked for, after the results were
// printed. It returns printErr instead if printing failed, unless the cause was a
// closed pipe, as when the results are piped into head.
func (p *pictureFlags) writeAfter(ctx context.Context, app *app, printErr error, draw func(context.Context) (rose.Figure, error)) error {
	if p.path == "" || (printErr != nil && !errors.Is(printErr, errClosedPipe)) {
		return printErr
	}
	figure, err := draw(ctx)
	if err != nil {
		return err
	}
	var picture bytes.Buffer
	lacksGlyphs, err := figure.Write(&picture, p.format)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	if err := replaceFile(p.path, picture.Bytes()); err != nil {
		return cannotWrite(p.path, err)
	}
	if lacksGlyphs {
		app.warnf("%s shows some characters by their codes; an .svg can show any script", p.path)
	}
	return nil
}

// replaceFile writes a file whole, or leaves things as they were.
func replaceFile(path string, data []byte) error {
	temporary := filepath.Join(filepath.Dir(path), ".lcotdb-"+rand.Text())
	err := os.WriteFile(temporary, data, 0o666)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		os.Remove(temporary)
	}
	return err
}

// cannotWrite names the file that was asked for, and not a temporary one.
func cannotWrite(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// panelsOf returns a rose for each record, captioned with its mean.
func panelsOf(style rose.Style, highlight bool, records ...lcotdb.Record) []rose.Panel {
	panels := make([]rose.Panel, len(records))
	for i, record := range records {
		panels[i] = rose.Panel{Title: record.ID, Caption: style.Caption(record.Measure), Measure: record.Measure, Highlight: highlight}
	}
	return panels
}
