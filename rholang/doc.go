// Package rholang compiles and runs Rholang, the concurrent smart-contract
// language of RChain.
//
// [Compile] turns source text into bytecode. [Run] runs it as one deploy against
// a [Space], the tuple space in which unmatched sends and receives wait for
// later deploys. Execution is deterministic, every step is gas-metered, and a
// deploy that fails reverts all its changes.
package rholang
