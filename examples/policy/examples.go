// Package policyexamples holds worked policy sets. docs/policy.md walks through
// them.
package policyexamples

import "embed"

// Files holds the sets, with a request, a table and VIL programs to try them on.
//
//go:embed *.policy *.json *.csv *.vil *.txtar
var Files embed.FS
