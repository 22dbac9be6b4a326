package node

import (
	"bytes"
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/cometbft/cometbft/consensus"

	"github.com/quintet-chain/quintet/internal/privatefile"
)

// repairWAL makes the consensus log fit to replay from, after a block at height.
//
// A crash can tear its last record. It also lacks the mark that ends a height
// if the block came by block sync, or a crash followed its storing. CometBFT
// then runs on with a log that it cannot replay, and after the next crash a
// validator has forgotten votes that it may not cast again. If a third of the
// validators have, the chain never moves.
func repairWAL(path string, height int64) error {
	head, err := readLog(path)
	if err != nil {
		return err
	}
	last := head
	for _, older := range olderLogs(path) {
		if last.ended > 0 || height == 0 {
			break
		}
		log, err := readLog(older)
		if err != nil {
			return err
		}
		last.ended, last.tail = log.ended, slices.Concat(log.tail, last.tail)
	}
	if last.ended >= height && len(head.torn) == 0 {
		return nil
	}
	repaired := bytes.NewBuffer(slices.Clone(head.whole))
	if last.ended < height {
		// A replay starts at the mark, so the records since the last one go after
		// it again. It skips those of other heights.
		end := &consensus.TimedWALMessage{Msg: consensus.EndHeightMessage{Height: height}}
		if err := consensus.NewWALEncoder(repaired).Encode(end); err != nil {
			return err
		}
		repaired.Write(last.tail)
	}
	if len(head.torn) > 0 {
		if err := privatefile.Replace(path+".CORRUPTED", head.torn); err != nil {
			return err
		}
	}
	return privatefile.Replace(path, repaired.Bytes())
}

// logFile is one file of the log, of about 10 MB at most.
type logFile struct {
	whole []byte // up to the end of its last sound record
	torn  []byte // the rest
	ended int64  // the last height that it ends
	tail  []byte // its sound records after that mark
}

// readLog passes over a damaged record, as CometBFT does: the votes after it
// are the ones that matter.
func readLog(path string) (log logFile, err error) {
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return log, err
	}
	in := bytes.NewReader(data)
	for decoder := consensus.NewWALDecoder(in); in.Len() > 0; {
		start := len(data) - in.Len()
		record, err := decoder.Decode()
		if err != nil {
			continue
		}
		log.whole = data[:len(data)-in.Len()]
		if end, ok := record.Msg.(consensus.EndHeightMessage); ok && end.Height > log.ended {
			log.ended, log.tail = end.Height, nil
		} else {
			log.tail = append(log.tail, log.whole[start:]...)
		}
	}
	log.torn = data[len(log.whole):]
	return log, nil
}

// olderLogs lists the files that the log was rotated into, newest first.
func olderLogs(path string) []string {
	number := func(file string) int {
		n, err := strconv.Atoi(strings.TrimPrefix(file, path+"."))
		if err != nil {
			return -1
		}
		return n
	}
	var files []string
	entries, _ := os.ReadDir(filepath.Dir(path)) // a new node has no folder yet
	for _, entry := range entries {
		if file := filepath.Join(filepath.Dir(path), entry.Name()); number(file) >= 0 {
			files = append(files, file)
		}
	}
	slices.SortFunc(files, func(a, b string) int { return cmp.Compare(number(b), number(a)) })
	return files
}
