package wallet

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/chacha20poly1305"
	"golang.org/x/text/unicode/norm"
)

// fileVersion is the format of every file that this package writes.
const fileVersion = 1

// keyFile holds the phrase either in the clear or sealed under a passphrase.
type keyFile struct {
	Version int     `json:"version"`
	Address Address `json:"address"`
	Phrase  string  `json:"phrase,omitempty"`
	Salt    []byte  `json:"salt,omitempty"`
	Sealed  []byte  `json:"sealed_phrase,omitempty"`
}

func newKeyFile(key *Key, passphrase string) keyFile {
	file := keyFile{Version: fileVersion, Address: key.address}
	if passphrase == "" {
		file.Phrase = key.phrase
		return file
	}
	file.Salt = make([]byte, 16)
	rand.Read(file.Salt)
	file.Sealed = encrypt(stretch(passphrase, file.Salt), []byte(key.phrase))
	return file
}

func (f keyFile) encrypted() bool { return len(f.Sealed) > 0 }

func (f keyFile) key(passphrase string) (*Key, error) {
	phrase := f.Phrase
	if f.encrypted() {
		if passphrase == "" {
			return nil, ErrLocked
		}
		plain, err := decrypt(stretch(passphrase, f.Salt), f.Sealed)
		if err != nil {
			return nil, ErrPassphrase
		}
		phrase = string(plain)
	}
	key, err := KeyFromPhrase(phrase)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if key.address != f.Address {
		return nil, fmt.Errorf("%w: the address is not the phrase's", ErrDamaged)
	}
	return key, nil
}

// decodeVersioned reads a JSON file of ours. The version comes first, as a
// newer format may not fit today's fields.
func decodeVersioned[T any](data []byte) (file T, err error) {
	var header struct {
		Version int `json:"version"`
	}
	if err := json.Unmarshal(data, &header); err != nil {
		return file, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if err := checkVersion(header.Version); err != nil {
		return file, err
	}
	if err := json.Unmarshal(data, &file); err != nil {
		return file, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return file, nil
}

func checkVersion(version int) error {
	switch {
	case version > fileVersion:
		return fmt.Errorf("%w: version %d, and this release reads version %d", ErrVersion, version, fileVersion)
	case version < 1:
		return fmt.Errorf("%w: it names no format version", ErrDamaged)
	}
	return nil
}

// stretch uses the second parameter set of RFC 9106. The file version fixes it,
// so a file cannot ask for more memory.
func stretch(passphrase string, salt []byte) [32]byte {
	return [32]byte(argon2.IDKey([]byte(norm.NFKC.String(passphrase)), salt, 3, 64<<10, 4, 32))
}

// encrypt returns a random nonce and the XChaCha20-Poly1305 ciphertext.
func encrypt(key [32]byte, plain []byte) []byte {
	aead, _ := chacha20poly1305.NewX(key[:]) // fails only on a key of another length
	nonce := make([]byte, aead.NonceSize())
	rand.Read(nonce)
	return aead.Seal(nonce, nonce, plain, nil)
}

func decrypt(key [32]byte, sealed []byte) ([]byte, error) {
	aead, _ := chacha20poly1305.NewX(key[:]) // fails only on a key of another length
	if len(sealed) < aead.NonceSize() {
		return nil, errors.New("ciphertext is cut short")
	}
	return aead.Open(nil, sealed[:aead.NonceSize()], sealed[aead.NonceSize():], nil)
}
