//go:build !amd64 || purego

package rns

func fastest() Path { return Portable }

var (
	vectorDecoders map[Path]decoders
	vectorKernels  map[Path]*[2]kernels
)
