package node

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"

	cmtnode "github.com/cometbft/cometbft/node"
	cmtsync "github.com/cometbft/cometbft/statesync"
)

// stageSnapshotsInHome has state sync keep its chunks under data/, and removes
// those that a crash left. The system's temporary directory is often small, or
// in memory, and nothing would clean it.
func stageSnapshotsInHome(comet *cmtnode.Node, home string) error {
	dir := filepath.Join(stateDir(home), "statesync")
	if err := os.RemoveAll(dir); err != nil || !comet.Config().StateSync.Enable {
		return err
	}
	// CometBFT v0.40.1 never copies its temp_dir setting to the field that it reads.
	found, _ := comet.Switch().Reactor("STATESYNC")
	if reactor, ok := found.(*cmtsync.Reactor); ok {
		if field := reflect.ValueOf(reactor).Elem().FieldByName("tempDir"); field.Kind() == reflect.String {
			*(*string)(field.Addr().UnsafePointer()) = dir
			return os.Mkdir(dir, 0o700)
		}
	}
	return errors.New("this version of CometBFT cannot be told where to stage a snapshot")
}
