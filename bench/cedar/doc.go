// Package cedar benchmarks Quintet's policy VM against cedar-go on the same
// rules. It is a module of its own, so that Quintet's users never download
// cedar-go; go.work supplies Quintet from this checkout.
package cedar
