package node

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"syscall"
	"time"
)

// minFreeBytes leaves room for the blocks of one diskInterval and an orderly
// stop. CometBFT and the database both panic on a write that fails.
const (
	minFreeBytes = 128 << 20
	diskInterval = 100 * time.Millisecond
)

func checkDisk(home string) error {
	if free, known := freeBytes(stateDir(home)); known && free < minFreeBytes {
		return fmt.Errorf("the disk of %s is full: %d MiB is free and a node needs %d MiB; make room and start it again",
			stateDir(home), free>>20, minFreeBytes>>20)
	}
	return nil
}

func watchDisk(ctx context.Context, n *Node) error {
	for range every(ctx, diskInterval) {
		if err := checkDisk(n.Home); err != nil {
			return err
		}
	}
	return nil
}

// isDiskFull reads the text, as CometBFT turns a failed write into a panic's.
func isDiskFull(err error) bool { return strings.Contains(err.Error(), syscall.ENOSPC.Error()) }

// failedWrite finds the system's own words, which may follow a dump of a block.
var failedWrite = regexp.MustCompile(`(\w+ /[^:\n]*: )?` + syscall.ENOSPC.Error())

// explainDisk puts a write that failed for lack of room plainly.
func explainDisk(err error) error {
	if !isDiskFull(err) {
		return err
	}
	return fmt.Errorf("the disk is full (%s); make room and start the node again", failedWrite.FindString(err.Error()))
}
