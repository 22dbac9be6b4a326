package walletapi

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/wallet"
)

// Scope is a thing that a token may do with its keys. None implies another.
type Scope string

// The scopes.
const (
	Read Scope = "read" // balances, history, estimates and the chain's state
	Pay  Scope = "pay"  // payments, and funds with calls
	Call Scope = "call" // contract calls in the key's name
)

// AllKeys stands for every key of the home, present or future.
const AllKeys = "*"

// Token is what a secret allows. The secret itself is never stored.
type Token struct {
	Name   string   `json:"name"`
	Keys   []string `json:"keys"`
	Scopes []Scope  `json:"scopes"`
	// Caps bound what it spends in a UTC day. If it has any, it can spend no
	// asset that they leave out.
	Caps []wallet.Amount `json:"caps,omitempty"`
	// Chain, unless empty, is the only chain on which it works.
	Chain   string    `json:"chain,omitempty"`
	Created time.Time `json:"created"`
	Hash    string    `json:"hash"`
}

type tokenFile struct {
	Version int `json:"version"`
	Token
}

const (
	tokenVersion = 1
	secretPrefix = "qwt_"
)

var tokenName = regexp.MustCompile(`^[a-z0-9][a-z0-9-]{0,62}$`)

// Tokens are those of a home. A server reads them for each request, so a new or
// revoked one counts at once.
type Tokens struct{ Home string }

func (t Tokens) path(name string) string { return filepath.Join(t.Home, "tokens", name+".json") }

func hashOf(secret string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(secret))) }

// Create stores a token, and returns its secret.
func (t Tokens) Create(token Token) (secret string, err error) {
	if err := token.check(); err != nil {
		return "", fmt.Errorf("%w: %w", ErrToken, err)
	}
	secret = secretPrefix + token.Name + "_" + rand.Text()
	token.Hash, token.Created = hashOf(secret), time.Now().UTC().Truncate(time.Second)
	data, err := json.MarshalIndent(tokenFile{tokenVersion, token}, "", "  ")
	if err == nil {
		err = privatefile.Create(t.path(token.Name), append(data, '\n'))
	}
	if errors.Is(err, os.ErrExist) {
		err = fmt.Errorf("%w: %q exists; revoke it, or choose another name", ErrToken, token.Name)
	}
	return secret, err
}

func (t *Token) check() error {
	if !tokenName.MatchString(t.Name) {
		return fmt.Errorf("its name %.80q is not 1 to 63 lower-case letters, digits and hyphens", t.Name)
	}
	if len(t.Keys) == 0 || len(t.Scopes) == 0 {
		return errors.New("it needs a key and a scope")
	}
	for _, scope := range t.Scopes {
		if scope != Read && scope != Pay && scope != Call {
			return fmt.Errorf("the scopes are read, pay and call, not %.40q", scope)
		}
	}
	capped := map[wallet.Asset]bool{}
	for _, c := range t.Caps {
		if capped[c.Asset] {
			return fmt.Errorf("it has two caps for %s", c.Asset)
		}
		capped[c.Asset] = true
	}
	if len(capped) > 0 && !capped[wallet.Coin] {
		return errors.New("it could pay no fee, since a token with caps spends only assets that have one; add a cap for coin")
	}
	return nil
}

// Revoke deletes a token.
func (t Tokens) Revoke(name string) error {
	if !tokenName.MatchString(name) {
		return fmt.Errorf("%w: give its name, which 'quintet token list' shows", ErrToken)
	}
	err := privatefile.Remove(t.path(name))
	if errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("%w: %s has none named %q", ErrToken, t.Home, name)
	}
	return err
}

// List returns the tokens by name. If some cannot be read, it returns the others
// along with the error.
func (t Tokens) List() (tokens []Token, err error) {
	entries, err := os.ReadDir(filepath.Join(t.Home, "tokens"))
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), ".json"); ok {
			token, problem := t.read(name)
			if err = errors.Join(err, problem); problem == nil {
				tokens = append(tokens, token)
			}
		}
	}
	return tokens, err
}

func (t Tokens) read(name string) (Token, error) {
	data, err := os.ReadFile(t.path(name))
	if err != nil {
		return Token{}, err
	}
	token, err := decodeToken(data)
	if err != nil {
		return Token{}, fmt.Errorf("%s: %w", t.path(name), err)
	}
	return token, nil
}

func decodeToken(data []byte) (Token, error) {
	var file tokenFile
	text, _ := source.Decode(data) // as an editor saved it; without text there is no JSON
	err := json.Unmarshal([]byte(text), &file)
	if file.Version > tokenVersion {
		return Token{}, wallet.ErrVersion
	}
	if err != nil || file.check() != nil || len(file.Hash) != 2*sha256.Size || strings.Trim(file.Hash, "0123456789abcdef") != "" {
		return Token{}, wallet.ErrDamaged
	}
	return file.Token, nil
}

// find does not tell a stranger which names exist.
func (t Tokens) find(secret string) (Token, error) {
	name, _, _ := strings.Cut(strings.TrimPrefix(secret, secretPrefix), "_")
	if tokenName.MatchString(name) {
		if token, err := t.read(name); err == nil && subtle.ConstantTimeCompare([]byte(token.Hash), []byte(hashOf(secret))) == 1 {
			return token, nil
		}
	}
	return Token{}, fmt.Errorf("%w; send 'Authorization: Bearer TOKEN', with one from 'quintet token new'", ErrUnauthorized)
}

// confirm refuses a token that was revoked after its request began.
func (t Tokens) confirm(token *Token) error {
	if stored, err := t.read(token.Name); err != nil || stored.Hash != token.Hash {
		return fmt.Errorf("%w: this one was revoked", ErrUnauthorized)
	}
	return nil
}

// Unlimited reports whether a secret may do anything on a chain: with every key,
// in every scope, and with no cap.
func (t Tokens) Unlimited(secret, chainID string) bool {
	token, err := t.find(secret)
	return err == nil && token.allows(AllKeys, Read, Pay, Call) == nil && len(token.Caps) == 0 && (token.Chain == "" || token.Chain == chainID)
}

// Ensure keeps the secret of such a token in a file, and makes both anew unless
// they exist for that chain.
func (t Tokens) Ensure(token Token, file string) error {
	secret, _ := os.ReadFile(file) // without it there is no token to find
	if found, err := t.find(strings.TrimSpace(string(secret))); err == nil && found.Chain == token.Chain {
		return nil
	}
	if err := os.Remove(t.path(token.Name)); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	made, err := t.Create(token)
	if err != nil {
		return err
	}
	return privatefile.Replace(file, []byte(made+"\n"))
}

// allows checks that the token has the key, unless that is "", and all the scopes.
func (t *Token) allows(key string, scopes ...Scope) error {
	if key != "" && !slices.Contains(t.Keys, key) && !slices.Contains(t.Keys, AllKeys) {
		return fmt.Errorf("%w: it is not for the key %.80q", ErrForbidden, key)
	}
	for _, scope := range scopes {
		if !slices.Contains(t.Scopes, scope) {
			return fmt.Errorf("%w: it lacks the scope %s", ErrForbidden, scope)
		}
	}
	return nil
}
