// Package vil is the Vector Intermediate Language: a stack machine whose
// instructions work on whole vectors of 18-decimal fixed-point amounts, and
// join them by label.
//
// [Assemble] turns text into a [Program], and [Run] executes it against the
// slots of a [Storage]. The package needs no chain; on one, a vault contract
// is the storage.
package vil
