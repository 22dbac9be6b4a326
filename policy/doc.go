// Package policy compiles and evaluates access-control policies.
//
// A policy reads fields of a resource, an action and a request, and allows,
// denies or does not apply. In a set of policies any denial wins, an error
// denies, and so does a request that nothing allows.
//
// The bytecode is a stack machine of ten instructions whose jumps only go
// forward. A set starts in an interpreter and, as it gets hot, is JIT-compiled
// to Go closures and then to native code; the decision, the error and the gas
// are the same in all three tiers. The package needs no chain: contracts/guard
// hosts it on one. docs/policy.md describes the language.
package policy
