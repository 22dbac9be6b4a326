// Package zkvmexamples holds ZkVM programs in assembly. The worked contracts are
// in package contract, below it.
package zkvmexamples

import "embed"

// Files holds the programs.
//
//go:embed *.zkasm
var Files embed.FS
