// Package zkvm builds and verifies confidential UTXO transactions. Each is a
// program for a stack machine whose values are linear, and whose quantities and
// flavors (asset types) are hidden in Pedersen commitments.
//
// A [Builder] writes a program, keeps the openings of its commitments, and
// proves and signs it. [Verify] turns the bytes of a transaction into a
// [Result], whose log a ledger applies. A node splits that work: [Run] is
// cheap and yields the log, and [VerifyBatch] checks the signatures and
// Bulletproofs of many transactions at once. Prover and verifier share one
// interpreter.
//
// docs/zkvm.md is the instruction reference.
package zkvm
