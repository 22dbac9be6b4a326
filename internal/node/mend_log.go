package node

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/cometbft/cometbft/consensus"
)

// mendLog makes the consensus log fit to replay from, after a block at height.
//
// A crash can tear its last record. It also lacks the mark that ends a height
// if the block came by block sync, or a crash followed its storing. CometBFT
// then runs on with a log that it cannot replay, and after the next crash a
// validator has forgotten votes that it may not cast again. If a third of the
// validators have, the chain never moves.
func mendLog(path string, height int64) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	defer file.Close()
	log, err := readLog(file)
	if err == nil {
		err = file.Truncate(log.whole)
	}
	if err == nil && log.ended == 0 && height > 0 {
		log.ended, err = searchLog(path, height)
	}
	if err != nil || log.ended >= height {
		return err
	}
	// A replay starts at the mark, so the records since the last one go after it
	// again. It skips those of other heights.
	var patch bytes.Buffer
	end := &consensus.TimedWALMessage{Msg: consensus.EndHeightMessage{Height: height}}
	if err := consensus.NewWALEncoder(&patch).Encode(end); err != nil {
		return err
	}
	if _, err := patch.ReadFrom(io.NewSectionReader(file, log.tail, log.whole-log.tail)); err != nil {
		return err
	}
	_, err = patch.WriteTo(file)
	return errors.Join(err, file.Sync())
}

// logExtent describes the newest file of the log.
type logExtent struct {
	ended int64 // the last height that it ends
	tail  int64 // the offset after that mark
	whole int64 // the offset after its last whole record
}

func readLog(file *os.File) (log logExtent, err error) {
	in := &countingReader{Reader: bufio.NewReaderSize(file, 1<<16)}
	for decoder := consensus.NewWALDecoder(in); ; log.whole = in.count {
		record, err := decoder.Decode()
		if err != nil {
			return log, in.failure
		}
		if end, ok := record.Msg.(consensus.EndHeightMessage); ok && end.Height > log.ended {
			log.ended, log.tail = end.Height, in.count
		}
	}
}

// searchLog returns height if one of the log's older files ends it, or else zero.
func searchLog(path string, height int64) (int64, error) {
	log, err := consensus.NewWAL(path)
	if err != nil {
		return 0, err
	}
	defer func() { _ = log.Group().Head.Close() }() // nothing was written
	rest, found, err := log.SearchForEndHeight(height, &consensus.WALSearchOptions{IgnoreDataCorruptionErrors: true})
	if !found {
		return 0, err
	}
	return height, rest.Close()
}

// countingReader also tells a failed read from the end of the file.
type countingReader struct {
	io.Reader
	count   int64
	failure error
}

func (r *countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if r.count += int64(n); err != nil && !errors.Is(err, io.EOF) {
		r.failure = err
	}
	return n, err
}
