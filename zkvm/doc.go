// Package zkvm builds and verifies transactions: programs for a stack machine
// whose values are linear and whose quantities and flavors stay hidden.
//
// A [Builder] writes a program, keeps the openings of its commitments, and
// proves and signs it. [Verify] turns the bytes of a transaction into a
// [Result], whose log a ledger applies. A node splits that work: [Run] is
// cheap and yields the log, and [VerifyBatch] settles the signatures and proofs
// of many transactions at once. Prover and verifier share one interpreter.
//
// docs/zkvm.md is the instruction reference.
package zkvm
