package fhe

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"math/bits"

	"github.com/quintet-chain/quintet/internal/crypto/rns"
)

// SeedSize is the length of the seeds that keys and ciphertexts grow from.
const SeedSize = 32

const streamChunk = 4096

var zeroChunk [streamChunk]byte

// stream is AES-256 in counter mode. One seed gives many, by number.
type stream struct {
	cipher cipher.Stream
	buffer [streamChunk]byte
}

func newStream(seed [SeedSize]byte, number int) *stream {
	block, err := aes.NewCipher(seed[:])
	if err != nil {
		panic(err) // only for a wrong key size
	}
	var counter [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[:], uint64(number))
	return &stream{cipher: cipher.NewCTR(block, counter[:])}
}

func (s *stream) chunk() []byte {
	s.cipher.XORKeyStream(s.buffer[:], zeroChunk[:])
	return s.buffer[:]
}

// uniform fills dst with residues.
func (s *stream) uniform(dst []uint64, modulus uint64) {
	for len(dst) > 0 {
		dst = dst[rns.Active().Uniform(dst, s.chunk(), modulus):]
	}
}

// small draws n numbers, each from one random word, in constant time.
func (s *stream) small(n int, draw func(word uint64) int64) []int64 {
	numbers := make([]int64, n)
	var chunk []byte
	for i := range numbers {
		if len(chunk) == 0 {
			chunk = s.chunk()
		}
		numbers[i], chunk = draw(binary.LittleEndian.Uint64(chunk)), chunk[8:]
	}
	return numbers
}

// ternary is uniform on -1, 0 and 1, to within 2^-64.
func ternary(word uint64) int64 {
	third, _ := bits.Mul64(word, 3)
	return int64(third) - 1
}

// binomial is centered, with 21 coins a side and so a deviation of 3.24.
func binomial(word uint64) int64 {
	const coins = 1<<21 - 1
	return int64(bits.OnesCount64(word&coins) - bits.OnesCount64(word>>21&coins))
}
