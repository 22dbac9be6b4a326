package cli

import (
	"errors"
	"fmt"
	"os"
	"os/signal"

	"golang.org/x/term"

	"github.com/quintet-chain/quintet/wallet"
)

const passphraseVariable = "QUINTET_PASSPHRASE"

// terminal returns the descriptor of standard input, if a person is there.
func (c *cli) terminal() (fd int, ok bool) {
	file, ok := c.stdin.(*os.File)
	if !ok {
		return 0, false
	}
	return int(file.Fd()), term.IsTerminal(int(file.Fd()))
}

// askSecret reads a line from the terminal without showing it.
func (c *cli) askSecret(fd int, prompt string) (string, error) {
	state, err := term.GetState(fd)
	if err != nil {
		return "", err
	}
	interrupted := make(chan os.Signal, 1)
	signal.Notify(interrupted, os.Interrupt)
	defer signal.Stop(interrupted)
	fmt.Fprint(c.stderr, prompt)
	defer fmt.Fprintln(c.stderr)

	var line []byte
	read := make(chan error, 1)
	go func() {
		var err error
		line, err = term.ReadPassword(fd)
		read <- err
	}()
	select {
	case err := <-read:
		return string(line), err
	case <-interrupted: // the read cannot be cancelled, and has turned the echo off
		return "", errors.Join(errors.New("interrupted"), term.Restore(fd, state))
	}
}

// keyPassphrase gets the passphrase of a key, if it has one.
func (c *cli) keyPassphrase(info wallet.KeyInfo) (string, error) {
	if !info.Encrypted {
		return "", nil
	}
	if passphrase := os.Getenv(passphraseVariable); passphrase != "" {
		return passphrase, nil
	}
	fd, ok := c.terminal()
	if !ok {
		return "", fmt.Errorf("the key %q is encrypted; set %s, or run this in a terminal", info.Name, passphraseVariable)
	}
	return c.askSecret(fd, fmt.Sprintf("Passphrase of %s: ", info.Name))
}

// newPassphrase gets the passphrase for a key that is being added.
func (c *cli) newPassphrase(encrypt bool) (string, error) {
	if !encrypt {
		return "", nil
	}
	if passphrase := os.Getenv(passphraseVariable); passphrase != "" {
		return passphrase, nil
	}
	fd, ok := c.terminal()
	if !ok {
		return "", fmt.Errorf("--encrypt needs a passphrase; set %s, or run this in a terminal", passphraseVariable)
	}
	passphrase, err := c.askSecret(fd, "New passphrase: ")
	if err != nil {
		return "", err
	}
	if passphrase == "" {
		return "", errors.New("the passphrase is empty; leave out --encrypt for a key without one")
	}
	again, err := c.askSecret(fd, "The same again: ")
	if err == nil && again != passphrase {
		err = errors.New("the two passphrases differ; no key was added")
	}
	return passphrase, err
}
