package main

import (
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/internal/write/output"
)

// completeWords makes the shell offer these values for a flag, and no files.
func completeWords(cmd *cobra.Command, flag string, words ...string) {
	completeFlag(cmd, flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

func completeFlag(cmd *cobra.Command, flag string, complete cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(flag, complete); err != nil {
		panic(err) // the flag's name is misspelt in this program
	}
}

// completeIDs offers files for the first argument, and afterwards the IDs in
// that database.
func (a *app) completeIDs(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	const maxOffers, timeLimit = 1000, 500 * time.Millisecond
	a.lockWait = 0
	db, err := a.openToRead(args[0])
	if err != nil {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	defer db.Close()

	var ids []string
	start := time.Now()
	for record, err := range db.Records(cmd.Context()) {
		matches := strings.HasPrefix(record.ID, prefix)
		if err != nil || (!matches && record.ID > prefix) || len(ids) == maxOffers || time.Since(start) > timeLimit {
			break
		}
		if matches && isPlainWord(record.ID) {
			ids = append(ids, record.ID)
		}
	}
	return ids, cobra.ShellCompDirectiveNoFileComp
}

// isPlainWord reports whether an ID is safe to hand to a completion script,
// some of which expand what they are given.
func isPlainWord(id string) bool {
	return output.Escape(id) == id && !strings.ContainsAny(id, "$`\\\"';&|<>(){}*?![]~")
}
