package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/internal/read/input"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/sift"
)

const siftFeature = "sift"

// settingsFlags are the settings that are fixed when ingest creates a database.
type settingsFlags struct {
	config             lcot.Config
	reference, feature string
	grid               int
}

func (f *settingsFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.IntVar(&f.config.Dims, "dims", 0, "a new database embeds in `M` coordinates (default 64, or 8 for each of several cells)")
	flags.IntVar(&f.config.Cells, "cells", 0, "a new database's records are `C` histograms end to end; 16 for SIFT")
	flags.BoolVar(&f.config.Axial, "axial", false, "a new database's data repeats every half turn, as the direction of a line does")
	flags.StringVar(&f.reference, "reference", "", "a new database's reference measure is the histogram in `FILE` (default: uniform)")
	flags.StringVar(&f.feature, "feature", "", "a new database measures each image by `NAME`: hue, orientation or sift")
	flags.IntVar(&f.grid, "grid", 0, "with --feature, cut each image into `G` by G cells")
	completeWords(cmd, "feature", string(imagehist.Hue), string(imagehist.Orientation), siftFeature)
	for _, flag := range []string{"dims", "cells", "grid"} {
		completeWords(cmd, flag)
	}
}

// settings returns what the flags ask for, but for the reference.
func (f *settingsFlags) settings(cmd *cobra.Command, reading input.Options) (lcotdb.Settings, error) {
	settings, bins, limits := lcotdb.Settings{Config: f.config}, reading.Bins, reading.SIFTLimits
	for name, value := range map[string]int{"dims": f.config.Dims, "cells": f.config.Cells, "grid": f.grid, "bins": bins, "max-size": limits.MaxSize, "max-keypoints": limits.MaxKeypoints} {
		if cmd.Flags().Changed(name) && value < 1 {
			return settings, usagef("--%s must be at least 1, not %d", name, value)
		}
	}
	if f.feature == "" {
		if f.grid != 0 {
			return settings, usagef("--grid needs --feature hue or --feature orientation")
		}
		return settings, nil
	}
	switch f.feature {
	case siftFeature:
		if f.grid != 0 || f.config.Axial || f.config.Cells != 0 && f.config.Cells != sift.Cells {
			return settings, usagef("--grid, --cells and --axial do not go with --feature sift: a descriptor is 16 cells of a full turn")
		}
		settings.Feature, settings.Cells = limits.Settings().Feature, sift.Cells
		return settings, nil
	case string(imagehist.Hue), string(imagehist.Orientation):
	default:
		return settings, usagef("--feature: unknown image feature %q: use hue, orientation or sift", f.feature)
	}
	feature := imagehist.Feature{Kind: imagehist.Kind(f.feature), Grid: f.grid, Bins: bins}
	switch err := feature.Validate(); {
	case err != nil:
		return settings, usagef("--feature: %w", err)
	case f.config.Axial:
		return settings, usagef("--axial does not go with --feature: an image's histogram covers a full turn")
	case f.config.Cells != 0 && f.config.Cells != feature.Cells():
		return settings, usagef("--cells does not go with --feature: set an image's cells with --grid")
	}
	settings.Feature, settings.Cells = feature.String(), feature.Cells()
	return settings, nil
}

// readReference reads the one histogram in the file of --reference.
func readReference(cmd *cobra.Command, path string, settings lcotdb.Settings, centered bool) (reference lcot.Measure, err error) {
	reader, err := input.NewReader(input.Options{
		Settings: lcotdb.Settings{Config: lcot.Config{Axial: settings.Axial}, Unit: settings.Unit},
		Centered: centered, Stdin: cmd.InOrStdin(),
	})
	if err != nil {
		return reference, err
	}
	for record, err := range reader.Records(cmd.Context(), path) {
		if err == nil && !reference.IsZero() {
			err = fmt.Errorf("%s holds several records; give it just the one histogram", path)
		}
		if err != nil {
			return reference, fmt.Errorf("--reference: %w", err)
		}
		reference = record.Measure
	}
	_, err = lcot.NewSpace(lcot.Config{Reference: reference})
	if reference.IsZero() || err != nil {
		return reference, fmt.Errorf("--reference: %s: %w", path, cmp.Or(err, errors.New("there is no histogram in it")))
	}
	return reference, nil
}
