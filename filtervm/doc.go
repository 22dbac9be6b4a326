// Package filtervm filters and aggregates the rows of an encrypted table.
//
// A filter is a short program for a machine with three stacks, which compares
// fields with clear constants and combines the outcomes. [Compile] makes one
// from text and [Build] from Go values. A [Job] adds what to compute over the
// rows that the filter keeps. [NewPlan] checks a job and turns it into
// arithmetic circuits, whose depth and gas are known before anything runs.
// [Run] encrypts a table under BGV, evaluates those circuits on the
// ciphertexts and decrypts nothing but the totals.
package filtervm
