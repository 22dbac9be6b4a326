// Package filtervm filters and aggregates the rows of a table under fully
// homomorphic encryption (FHE).
//
// A filter is a short program for a machine with three stacks, which compares
// fields with public constants and combines the results. [Compile] makes one
// from text and [Build] from Go values. A [Job] adds what to compute over the
// rows that match the filter. [NewPlan] checks a job and turns it into
// arithmetic circuits, whose depth and gas are known before anything runs.
// [Run] encrypts a table under BGV, evaluates those circuits on the
// ciphertexts and decrypts nothing but the totals.
package filtervm
