package wallet

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/cosmos/go-bip39"
	"golang.org/x/text/unicode/norm"

	"github.com/quintet-chain/quintet/internal/source"
)

const (
	bitsPerWord    = 11
	maxPhraseBytes = 4096
)

func newPhrase() string {
	entropy := make([]byte, 32)
	rand.Read(entropy)
	phrase, err := bip39.NewMnemonic(entropy)
	if err != nil {
		panic(err) // 32 bytes is a length that BIP-39 allows
	}
	return phrase
}

// cleanPhrase checks a phrase and returns it as lower-case words with single
// spaces. Whatever is not a letter separates words, so a numbered list works.
func cleanPhrase(text string) (string, error) {
	if len(text) > maxPhraseBytes {
		return "", fmt.Errorf("%w: it is longer than %d bytes", ErrPhrase, maxPhraseBytes)
	}
	words := strings.FieldsFunc(strings.ToLower(norm.NFKC.String(text)), func(r rune) bool { return !unicode.IsLetter(r) })
	if !slices.Contains([]int{12, 15, 18, 21, 24}, len(words)) {
		return "", fmt.Errorf("%w: it has %d words, not 12, 15, 18, 21 or 24", ErrPhrase, len(words))
	}
	bits := make([]byte, (len(words)*bitsPerWord+7)/8)
	for i, word := range words {
		index, known := bip39.ReverseWordMap[word]
		if !known {
			return "", fmt.Errorf("%w: word %d is not in the BIP-39 English list%s", ErrPhrase, i+1, source.Suggest(word, bip39.WordList))
		}
		for j := range bitsPerWord {
			at := i*bitsPerWord + j
			bits[at/8] |= byte(index>>(bitsPerWord-1-j)&1) << (7 - at%8)
		}
	}
	// Every three words hold four bytes of entropy and one bit of its hash.
	entropy, spare := bits[:len(words)/3*4], 8-len(words)/3
	if sum := sha256.Sum256(entropy); sum[0]>>spare != bits[len(entropy)]>>spare {
		return "", fmt.Errorf("%w: its checksum fails, so a word is wrong or out of order", ErrPhrase)
	}
	return strings.Join(words, " "), nil
}
