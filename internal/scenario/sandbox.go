package scenario

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/wallet"
)

// Sandbox is all that the commands of one test may touch: a home, a folder to
// write in, and a chain. It is for one command at a time.
type Sandbox struct {
	Probe *probe.Probe

	script  *Script
	root    string
	outputs map[string]bool
	wallets map[string]*wallet.Wallet

	contracts []contracts.Contract
	origin    *devchain.Snapshot // nil if the set-up needed no chain
	chain     *devchain.Chain    // nil until a command needs it

	variables map[string]string
	deploys   map[uint64]string // the Rholang program of each deploy on the chain
	args      []string          // of the last command
	last      value             // what it printed
}

// newSandbox returns the sandbox for a set-up.
func (r *Runner) newSandbox(script *Script, scratch string) (*Sandbox, error) {
	s := &Sandbox{script: script, contracts: r.Contracts, variables: map[string]string{}, deploys: map[uint64]string{}}
	if err := s.open(scratch, r.Coverage != nil); err != nil {
		return nil, err
	}
	ring, err := wallet.OpenKeyring(s.Home())
	for i := 0; i < len(faucet.DevKeys) && err == nil; i++ {
		_, err = ring.Recover(faucet.DevKeys[i], devchain.Key(faucet.DevKeys[i]).Phrase(), "")
	}
	err = errors.Join(err, os.Mkdir(s.workDir(), 0o700))
	for _, f := range script.files {
		path := filepath.Join(s.workDir(), f.name)
		err = errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, f.data, 0o600))
	}
	return s, err
}

func (s *Sandbox) open(scratch string, cover bool) (err error) {
	s.Probe, s.outputs, s.wallets = &probe.Probe{Cover: cover}, map[string]bool{}, map[string]*wallet.Wallet{}
	s.root, err = os.MkdirTemp(scratch, "")
	return err
}

// freeze ends a set-up. After it the sandbox can only be forked.
func (s *Sandbox) freeze() (err error) {
	if s.chain != nil {
		s.origin, err = s.chain.Snapshot()
	}
	return errors.Join(err, s.closeChain())
}

func (s *Sandbox) fork() (*Sandbox, error) {
	t := &Sandbox{script: s.script, contracts: s.contracts, origin: s.origin, variables: maps.Clone(s.variables), deploys: maps.Clone(s.deploys)}
	if err := t.open(filepath.Dir(s.root), s.Probe.Cover); err != nil {
		return nil, err
	}
	return t, os.CopyFS(t.root, os.DirFS(s.root))
}

func (s *Sandbox) closeChain() (err error) {
	if s.chain != nil {
		err = s.chain.Close()
	}
	s.chain = nil
	return err
}

// Args returns the command line to run.
func (s *Sandbox) Args() []string { return s.args }

// Home returns the home, which has the chain's funded keys.
func (s *Sandbox) Home() string { return filepath.Join(s.root, "home") }

func (s *Sandbox) workDir() string { return filepath.Join(s.root, "files") }

// Path finds a file: among those of the script and those that its commands
// write, or else beside the script.
func (s *Sandbox) Path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	if own := filepath.Join(s.workDir(), name); filepath.IsLocal(name) && filepath.Clean(name) != "." {
		if _, err := os.Lstat(own); err == nil || s.outputs[name] {
			return own
		}
	}
	return filepath.Join(filepath.Dir(s.script.path), name)
}

// Output makes a name that of a file to write in the sandbox.
func (s *Sandbox) Output(name string) error {
	if !filepath.IsLocal(name) || name[0] == '~' || name == "-" {
		return fmt.Errorf("a test writes only in its own folder, so %.80q must be a relative name that stays there", name)
	}
	s.outputs[name] = true
	return os.MkdirAll(filepath.Dir(s.Path(name)), 0o700)
}

func (s *Sandbox) devChain() (_ *devchain.Chain, err error) {
	if s.chain != nil {
		return s.chain, nil
	}
	if s.origin != nil {
		s.chain, err = s.origin.Start()
	} else {
		s.chain, err = devchain.Start(devchain.Config{Contracts: s.contracts})
	}
	if err == nil {
		s.chain.Watch(s.Probe)
	}
	return s.chain, err
}

// Client returns the chain's client.
func (s *Sandbox) Client() (*client.Client, error) {
	chain, err := s.devChain()
	if err != nil {
		return nil, err
	}
	return chain.Client(), nil
}

// Wallet opens a key's wallet once, so that a step pays for no key derivation.
func (s *Sandbox) Wallet(key string, open func() (*wallet.Wallet, error)) (*wallet.Wallet, error) {
	if w := s.wallets[key]; w != nil {
		return w, nil
	}
	w, err := open()
	if err != nil {
		return nil, err
	}
	if !s.script.needsWalletFiles() {
		w = wallet.New(w.Key(), w.Client()) // which waits for no disk
	}
	s.wallets[key] = w
	return w, nil
}

// needsWalletFiles reports whether a wallet may learn something that the chain
// cannot tell the next one: what it has written to a file, or sent under an id.
func (s *Script) needsWalletFiles() bool {
	return strings.Contains(s.text, "--out") || strings.Contains(s.text, "--id") || strings.Contains(s.text, "tx ")
}
