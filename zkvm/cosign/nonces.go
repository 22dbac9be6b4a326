package cosign

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/quintet-chain/quintet/zkvm"
)

// NonceStore keeps a signer's secret nonces between the two rounds. Signing
// with one nonce more than once can reveal the key, so a store must never be
// copied or restored from a backup.
type NonceStore interface {
	Put(id zkvm.ID, secret [64]byte) error
	// Take returns a secret at most once, even across processes and crashes,
	// and otherwise [ErrNonceUsed].
	Take(id zkvm.ID) ([64]byte, error)
}

// NonceDir returns a store that keeps each nonce in a private file of a
// directory, which it creates when needed.
func NonceDir(dir string) NonceStore { return nonceDir(dir) }

type nonceDir string

// A nonce file is this byte and then the two scalars.
const nonceFileVersion = 1

func (dir nonceDir) path(id zkvm.ID) string { return filepath.Join(string(dir), id.String()+".nonce") }

func (dir nonceDir) Put(id zkvm.ID, secret [64]byte) error {
	if err := os.MkdirAll(string(dir), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(dir.path(id), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(append([]byte{nonceFileVersion}, secret[:]...))
	return errors.Join(err, file.Sync(), file.Close())
}

func (dir nonceDir) Take(id zkvm.ID) (secret [64]byte, err error) {
	path := dir.path(id)
	data, err := os.ReadFile(path)
	if err != nil {
		return secret, usedIfAbsent(err)
	}
	if len(data) > 0 && data[0] > nonceFileVersion {
		return secret, fmt.Errorf("%w: %s has version %d", ErrVersion, path, data[0])
	}
	if len(data) != 1+len(secret) {
		return secret, fmt.Errorf("%w: %s is damaged", ErrNonceUsed, path)
	}
	// Of several readers only one removes the file, and only that one signs.
	if err := os.Remove(path); err != nil {
		return secret, usedIfAbsent(err)
	}
	if err := dir.sync(); err != nil {
		return secret, err
	}
	return [64]byte(data[1:]), nil
}

// sync makes the removal outlast a crash.
func (dir nonceDir) sync() error {
	file, err := os.Open(string(dir))
	if err != nil {
		return err
	}
	defer file.Close()
	return file.Sync()
}

func usedIfAbsent(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return ErrNonceUsed
	}
	return err
}
