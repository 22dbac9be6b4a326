package compat

import (
	"archive/tar"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/klauspost/compress/zstd"
)

// window spans the whole home, which holds each ciphertext three times: in a
// block, in the index and as a blob.
const window = 128 << 20

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pack never replaces an archive: a released one stays as it is.
func pack(t *testing.T, dir, path string) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	must(t, err)
	compressor, err := zstd.NewWriter(file, zstd.WithWindowSize(window), zstd.WithEncoderLevel(zstd.SpeedBestCompression))
	must(t, err)
	archive := tar.NewWriter(compressor)
	must(t, archive.AddFS(os.DirFS(dir)))
	must(t, errors.Join(archive.Close(), compressor.Close(), file.Close()))
}

func unpack(t *testing.T, path string) (dir string) {
	file, err := os.Open(path)
	must(t, err)
	defer file.Close()
	decompressor, err := zstd.NewReader(file, zstd.WithDecoderMaxWindow(window))
	must(t, err)
	defer decompressor.Close()
	dir = t.TempDir()
	for archive := tar.NewReader(decompressor); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return dir
		}
		must(t, err)
		if target := filepath.Join(dir, header.Name); header.Typeflag == tar.TypeDir {
			must(t, os.MkdirAll(target, 0o700))
		} else {
			data, err := io.ReadAll(archive)
			must(t, errors.Join(err, os.WriteFile(target, data, 0o600)))
		}
	}
}
