package csvtable

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
)

const (
	gzipMagic = "\x1f\x8b"
	zipMagic  = "PK\x03\x04"
)

// unpack makes the source yield text, going by a file's content and not its name.
func (s *Sheet) unpack() error {
	file, err := s.source()
	if err != nil {
		return err
	}
	defer file.Close()
	head, err := io.ReadAll(io.LimitReader(file, int64(len(zipMagic))))
	switch {
	case err != nil:
		return err
	case string(head) == zipMagic:
		return s.convertWorkbook(io.MultiReader(strings.NewReader(zipMagic), file))
	case s.options.Sheet != "":
		return errors.New("--sheet is for xlsx workbooks, and this file is not one")
	case strings.HasPrefix(string(head), gzipMagic):
		s.source = gunzip(s.source, maxGunzippedBytes)
		return drain(s.source)
	}
	return nil
}

// drain finds damage or excess in a fraction of the time that parsing up to it takes.
func drain(source Source) error {
	file, err := source()
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(io.Discard, file)
	return err
}

func gunzip(packed Source, limit int64) Source {
	return func() (io.ReadCloser, error) {
		file, err := packed()
		if err != nil {
			return nil, err
		}
		text, err := gzip.NewReader(file)
		if err != nil {
			return nil, errors.Join(damagedGzip(err), file.Close())
		}
		return &gunzipped{Closer: file, text: text, limit: limit}, nil
	}
}

type gunzipped struct {
	io.Closer
	text        io.Reader
	read, limit int64
}

func (g *gunzipped) Read(p []byte) (int, error) {
	n, err := g.text.Read(p)
	switch g.read += int64(n); {
	case g.read > g.limit:
		return 0, fmt.Errorf("the file expands to more than %d MiB; unpack it with gunzip", g.limit>>20)
	case err != nil && !errors.Is(err, io.EOF):
		return n, damagedGzip(err)
	}
	return n, err
}

func damagedGzip(cause error) error {
	return fmt.Errorf("the gzip data is damaged or cut short: %w", cause)
}
