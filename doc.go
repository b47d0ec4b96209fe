// Package lcotdb is an embedded database that finds similar circular
// histograms: wind roses, headings, activity by time of day, hue, and
// SIFT-style orientations.
//
// There are four things to know:
//
//   - A [DB] is one file. [Open] it once, and share it between goroutines.
//   - A [Record] is an [lcot.Measure] with an ID and optional [Meta].
//   - A [Hit] is a record's ID and its distance from a query. A distance is an
//     angle: two single directions 20° apart are at distance 20°.
//   - A [Batch] mixes puts, updates and deletions in one atomic write of any size.
//
// A measure is embedded once, when it is put, by linear circular optimal
// transport (LCOT). A search compares embeddings, and its answer is always that
// of a linear scan over them, ties included. Package query has the options for
// filters, for true circular transport, for matching at any rotation, and for a
// quicker, approximate search. Package server puts a DB on HTTP, and packages sift
// and match find photographs in one.
//
// # Caveats
//
// A process that opens a file for writing has it alone. Any number of processes
// may open it read-only at once.
//
// Each write syncs the disk, so give [DB.Put] many records at a time. Now and
// then a write also merges earlier ones, and takes longer.
//
// Writes take turns. A function that runs inside one, given to [DB.Write] or in
// the filter of a deletion, may read the DB but must not write to it or close it.
package lcotdb
