// Package wallet holds keys, finds their money on a Quintet chain and builds
// the transactions that spend it.
//
// A [Key] comes from a recovery phrase and has an [Address]. A [Keyring] keeps
// named keys in a directory. A [Wallet] joins a key to a node: it scans for the
// key's outputs, and turns a [Request] for payments, issuance, retirement and
// contract calls into a priced, proved and signed transaction.
package wallet
