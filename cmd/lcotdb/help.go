package main

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// addBuiltInCommands adds cobra's help and completion, and makes them refuse a
// misspelt argument. By default they would print the general help and succeed.
func addBuiltInCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		case "completion":
			cmd.Args = nil
			cmd.RunE = func(*cobra.Command, []string) error {
				return usagef("name the shell: bash, zsh, fish or powershell")
			}
		}
	}
}

// registerApart calls register, and lists the flags that it adds under their
// own heading at the end of the command's help. It returns them.
func registerApart(cmd *cobra.Command, heading string, register func(*cobra.Command)) *pflag.FlagSet {
	earlier := map[*pflag.Flag]bool{}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { earlier[flag] = true })
	register(cmd)
	apart := &pflag.FlagSet{}
	cmd.Flags().SortFlags = false
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if !earlier[flag] {
			apart.AddFlag(flag)
		}
	})
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		section := apart.FlagUsages()
		apart.VisitAll(func(flag *pflag.Flag) { flag.Hidden = true })
		defer apart.VisitAll(func(flag *pflag.Flag) { flag.Hidden = false })
		if err := cmd.Root().UsageFunc()(cmd); err != nil {
			return err
		}
		_, err := fmt.Fprintf(cmd.OutOrStderr(), "\n%s\n%s", heading, section)
		return err
	})
	return apart
}
