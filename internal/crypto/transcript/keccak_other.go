//go:build !amd64 || purego

package transcript

func permute(state *[200]byte) { permutePortable(state) }
