//go:build !unix

package cputime

import "time"

var started = time.Now()

// Used falls back on the wall clock.
func Used() time.Duration { return time.Since(started) }
