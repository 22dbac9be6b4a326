// Package compat holds the project to its promises: the exported Go API loses
// nothing, and data stored by a release still opens. It has only tests.
package compat
