package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/lcot"
)

// arguments checks positional arguments against their names in the usage
// line. The last may be "NAME..." (one or more) or "[NAME...]" (any number).
func arguments(names ...string) cobra.PositionalArgs {
	last := names[len(names)-1]
	required := len(names)
	if strings.HasPrefix(last, "[") {
		required--
	}
	return func(cmd *cobra.Command, args []string) error {
		takes := cmd.Name() + " takes " + strings.Join(names, " ")
		switch {
		case len(args) < required:
			return fmt.Errorf("missing %s: %s", strings.TrimSuffix(names[len(args)], "..."), takes)
		case len(args) > len(names) && !strings.Contains(last, "..."):
			return fmt.Errorf("unexpected argument %q: %s", args[len(names)], takes)
		}
		return nil
	}
}

// flagName is the api.Spelling of the command line.
func flagName(option string) string {
	if len(option) == 1 {
		return "-" + option
	}
	return "--" + option
}

// unitFlag is the value of --unit.
type unitFlag lcot.Unit

func (u *unitFlag) Type() string { return "UNIT" }

func (u *unitFlag) String() string {
	if *u == 0 {
		return ""
	}
	return lcot.Unit(*u).String()
}

func (u *unitFlag) Set(text string) error {
	unit, err := lcot.ParseUnit(text)
	*u = unitFlag(unit)
	return err
}

// numbersFlag is a list of numbers, none negative, with commas between them.
type numbersFlag []float64

func (*numbersFlag) Type() string   { return "LIST" }
func (*numbersFlag) String() string { return "" }

func (n *numbersFlag) Set(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || x < 0 || math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("%q is not a number of zero or more", text)
		}
		*n = append(*n, x)
	}
	return nil
}

// inUnitInterval is false for NaN.
func inUnitInterval(x float64) bool { return x >= 0 && x <= 1 }

// A choiceFlag takes one of a few words.
type choiceFlag struct {
	value *string
	words []string
}

// registerChoice adds a flag whose default is the first of its words.
func registerChoice(cmd *cobra.Command, value *string, name, usage string, words ...string) {
	*value = words[0]
	cmd.Flags().Var(choiceFlag{value, words}, name, usage+": "+strings.Join(words, ", "))
	completeWords(cmd, name, words...)
}

func (c choiceFlag) Type() string   { return "NAME" }
func (c choiceFlag) String() string { return *c.value }

func (c choiceFlag) Set(word string) error {
	if word = strings.ToLower(word); !slices.Contains(c.words, word) {
		return fmt.Errorf("choose one of %s", strings.Join(c.words, ", "))
	}
	*c.value = word
	return nil
}
