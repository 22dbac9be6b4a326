package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/wallet"
)

const keyEncryptUsage = "encrypt the key's file under a passphrase, typed or in " + passphraseVariable

func (c *cli) keyCommand() *cobra.Command {
	return group("key", "Create, list, show and recover keys", "  quintet key new savings\n  quintet key list",
		c.keyNewCommand(), c.keyListCommand(), c.keyShowCommand(), c.keyRecoverCommand())
}

type keyReport struct {
	wallet.KeyInfo
	Identity  contracts.Key `json:"identity"`
	Reference string        `json:"reference,omitempty"`
	Phrase    string        `json:"phrase,omitempty"`
}

func (c *cli) printKey(info wallet.KeyInfo, phrase string) error {
	return c.print(keyReport{info, info.Address.Identity(), info.Address.Reference(), phrase}, func(w io.Writer) {
		fmt.Fprintf(w, "name       %s\naddress    %s\nidentity   %s\nencrypted  %t\n", info.Name, info.Address, info.Address.Identity(), info.Encrypted)
		if reference := info.Address.Reference(); reference != "" {
			fmt.Fprintf(w, "reference  %q\n", reference)
		}
		if phrase != "" {
			fmt.Fprintf(w, "phrase     %s\n\nKeep the phrase on paper. It alone recovers the key's funds, for you or for anyone.\n", phrase)
		}
	})
}

// addKey runs one of the keyring's ways to add a key.
func (c *cli) addKey(name string, encrypt bool, add func(ring *wallet.Keyring, passphrase string) (*wallet.Key, error)) (wallet.KeyInfo, string, error) {
	if action.IsAddress(name) && len(name) <= wallet.MaxNameBytes {
		return wallet.KeyInfo{}, "", fmt.Errorf("%w: %q would be taken for an address", wallet.ErrName, name)
	}
	ring, err := c.keyring()
	if err != nil {
		return wallet.KeyInfo{}, "", err
	}
	passphrase, err := c.newPassphrase(encrypt)
	if err != nil {
		return wallet.KeyInfo{}, "", err
	}
	key, err := add(ring, passphrase)
	if err != nil {
		return wallet.KeyInfo{}, "", err
	}
	return wallet.KeyInfo{Name: name, Address: key.Address(), Encrypted: encrypt}, key.Phrase(), nil
}

func (c *cli) keyNewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "new NAME", Short: "Create a key and print its recovery phrase", Args: argCount(1, 1),
		Example: "  quintet key new savings --encrypt",
	}
	encrypt := cmd.Flags().Bool("encrypt", false, keyEncryptUsage)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		info, phrase, err := c.addKey(args[0], *encrypt, func(ring *wallet.Keyring, passphrase string) (*wallet.Key, error) {
			return ring.Create(args[0], passphrase)
		})
		if err != nil {
			return err
		}
		return c.printKey(info, phrase)
	}
	return cmd
}

func (c *cli) keyRecoverCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "recover NAME [FILE]", Short: "Add a key from its recovery phrase, typed, piped or in a file",
		Example: "  quintet key recover savings\n  quintet key recover savings phrase.txt",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 2 || len(args) == 2 && len(strings.Fields(args[1])) >= 12 {
				return errors.New("a phrase on the command line stays in the shell's history; type it at the prompt, pipe it in or name a file")
			}
			return argCount(1, 2)(cmd, args)
		},
	}
	encrypt := cmd.Flags().Bool("encrypt", false, keyEncryptUsage)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		phrase, err := c.readPhrase(args[1:])
		if err != nil {
			return err
		}
		info, _, err := c.addKey(args[0], *encrypt, func(ring *wallet.Keyring, passphrase string) (*wallet.Key, error) {
			return ring.Recover(args[0], phrase, passphrase)
		})
		if err != nil {
			return err
		}
		return c.printKey(info, "")
	}
	return cmd
}

func (c *cli) readPhrase(file []string) (string, error) {
	if len(file) > 0 {
		return c.readText(file[0])
	}
	if fd, ok := c.terminal(); ok {
		return c.askSecret(fd, "Recovery phrase (not shown): ")
	}
	return c.readText("-")
}

func (c *cli) keyShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "show NAME", Short: "Print a key's address, and the identity by which contracts know it", Args: argCount(1, 1),
		Example: "  quintet key show alice\n  quintet key show alice --phrase\n  quintet key show bob --reference 'order 1042'",
	}
	withPhrase := cmd.Flags().Bool("phrase", false, "print the recovery phrase too")
	reference := cmd.Flags().String("reference", "", "print an address whose payments carry this `TEXT`, for 'quintet history'")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		_, info, err := c.findKey(args[0])
		if err != nil {
			return err
		}
		if cmd.Flags().Changed("reference") {
			if info.Address, err = info.Address.WithReference(*reference); err != nil {
				return err
			}
		}
		if !*withPhrase {
			return c.printKey(info, "")
		}
		key, err := c.key(info.Name)
		if err != nil {
			return err
		}
		return c.printKey(info, key.Phrase())
	}
	return cmd
}

func (c *cli) keyListCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the home's keys", Args: argCount(0, 0), Example: "  quintet key list",
		RunE: func(*cobra.Command, []string) error {
			ring, err := c.keyring()
			if err != nil {
				return err
			}
			infos, err := ring.List()
			if err != nil && len(infos) == 0 {
				return err
			}
			if err != nil {
				c.notef("left out: %v", err)
			}
			return c.print(map[string][]wallet.KeyInfo{"keys": infos}, func(w io.Writer) {
				if len(infos) == 0 {
					fmt.Fprintf(w, "%s holds no keys; add one with 'quintet key new'\n", c.home)
				}
				printAligned(w, func(table io.Writer) {
					for _, info := range infos {
						fmt.Fprintf(table, "%s\t%s\n", info.Name, info.Address)
					}
				})
			})
		},
	}
}
