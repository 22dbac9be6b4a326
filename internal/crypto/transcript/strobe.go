package transcript

import "crypto/subtle"

// rate is how many bytes STROBE-128 takes between permutations.
const rate = 166

// The three STROBE operations that Merlin uses, as their flag bytes.
const (
	opData      = 0x02
	opChallenge = 0x07
	opMetaData  = 0x12
)

type strobe struct {
	state    [200]byte
	position int
	began    byte // one past where the current operation began, or 0 if in an earlier block
}

func newStrobe(protocol string) (s strobe) {
	copy(s.state[:], "\x01\xa8\x01\x00\x01\x60STROBEv1.0.2")
	permute(&s.state)
	s.begin(opMetaData)
	s.absorb([]byte(protocol))
	return s
}

func (s *strobe) endBlock() {
	s.state[s.position] ^= s.began
	s.state[s.position+1] ^= 0x04
	s.state[rate+1] ^= 0x80
	permute(&s.state)
	s.position, s.began = 0, 0
}

func (s *strobe) begin(op byte) {
	previous := s.began
	s.began = byte(s.position + 1)
	s.absorb([]byte{previous, op})
	if op == opChallenge && s.position != 0 {
		s.endBlock()
	}
}

func (s *strobe) absorb(data []byte) {
	for len(data) > 0 {
		n := min(len(data), rate-s.position)
		block := s.state[s.position:][:n]
		if n >= 16 {
			subtle.XORBytes(block, block, data[:n])
		} else {
			for i := range block {
				block[i] ^= data[i]
			}
		}
		data = data[n:]
		if s.position += n; s.position == rate {
			s.endBlock()
		}
	}
}

func (s *strobe) squeeze(out []byte) {
	for len(out) > 0 {
		n := copy(out, s.state[s.position:rate])
		clear(s.state[s.position:][:n])
		out = out[n:]
		if s.position += n; s.position == rate {
			s.endBlock()
		}
	}
}
