//go:build !linux && !darwin

package node

func freeBytes(string) (free uint64, known bool) { return 0, false }
