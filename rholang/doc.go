// Package rholang compiles and runs Rholang, the concurrent contract language
// of RChain.
//
// [Compile] turns source text into bytecode. [Run] runs it as one deploy against
// a [Space], the tuple space in which unmatched sends and receives wait for
// later deploys. The order of evaluation is fixed, every step is paid for in
// gas, and a deploy that fails changes nothing.
package rholang
