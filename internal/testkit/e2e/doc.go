// Package e2e tests the built quintet binary as a user meets it: real
// processes, on loopback, driven from the command line. It has only tests.
package e2e
