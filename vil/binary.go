package vil

import (
	"encoding/binary"
	"fmt"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/wire"
)

const programVersion = 1

var parsePrice = gas.Named("vil.parse")

// Encode returns a program together with its source lines: a version, the
// length of the code, the code, and each line as a signed step from the last.
func (p Program) Encode() []byte {
	w := wire.Writer{programVersion}
	w.Bytes(p.Code)
	previous := 0
	for _, line := range p.Lines {
		w = binary.AppendVarint(w, int64(line-previous))
		previous = line
	}
	return w
}

// DecodeProgram reads what [Program.Encode] wrote, and checks the code. The
// program aliases data. The meter may be nil.
func DecodeProgram(data []byte, meter *gas.Meter) (Program, error) {
	if meter != nil {
		if err := meter.Charge(parsePrice, uint64(len(data))); err != nil {
			return Program{}, err
		}
	}
	r := wire.NewReader(data)
	if version := r.Byte(); version != programVersion {
		return Program{}, fmt.Errorf("%w: a program of version %d, and this release reads %d", ErrValue, version, programVersion)
	}
	p := Program{Code: r.Bytes()}
	if err := Check(p.Code); err != nil {
		return Program{}, err
	}
	p.Lines = make([]int, 0, min(r.Len(), len(p.Code)))
	for line := int32(0); r.Len() > 0 && len(p.Lines) < len(p.Code); {
		zigzag := r.Uint()
		line += int32(zigzag>>1) ^ -int32(zigzag&1)
		p.Lines = append(p.Lines, int(line))
	}
	if err := r.Done(); err != nil {
		return Program{}, fmt.Errorf("%w: program: %w", ErrValue, err)
	}
	return p, nil
}
