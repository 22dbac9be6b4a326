package load

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/ledger"
	"github.com/quintet-chain/quintet/wallet"
)

// A saved load is the magic, the version, the body and the SHA-256 of those.
const (
	fileMagic   = "quintet load\n"
	fileVersion = 1
	// maxFileBytes is above the size of the largest load.
	maxFileBytes int64 = MaxPayments * 2200
)

// Save replaces a file with a load that came from [New].
func (l *Load) Save(path string) error {
	data, err := l.encode()
	if err != nil {
		return err
	}
	return privatefile.Replace(path, data)
}

func (l *Load) encode() ([]byte, error) {
	params, err := json.Marshal(l.params)
	if err != nil {
		return nil, err
	}
	w := wire.Writer(fileMagic)
	w.Uint(fileVersion)
	w.Text(l.ChainID)
	w.Bytes(params)
	w.Text(l.key.Phrase())
	w.Uint(l.fee.Amount)
	w.Uint(l.fee.Gas)
	w.Uint(uint64(len(l.funds)))
	for _, output := range l.funds {
		w.Bytes(output.Data)
		w.Bytes(output.Note)
	}
	w.Uint(uint64(len(l.Payments)))
	for _, payment := range l.Payments {
		w.Fixed(payment.Output[:])
		w.Bytes(payment.Raw)
	}
	sum := sha256.Sum256(w)
	return append(w, sum[:]...), nil
}

// Open reads a saved load.
func Open(path string) (*Load, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	// The magic comes first, so that a wrong file is not read whole.
	var data bytes.Buffer
	if _, err := io.CopyN(&data, file, int64(len(fileMagic))); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if data.String() == fileMagic {
		if info, err := file.Stat(); err == nil && info.Size() <= maxFileBytes {
			data.Grow(int(info.Size()) + bytes.MinRead)
		}
		if _, err := data.ReadFrom(io.LimitReader(file, maxFileBytes)); err != nil {
			return nil, err
		}
	}
	l, err := decode(data.Bytes())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return l, nil
}

var errDamaged = errors.New("the load is damaged or cut short; prepare a new one")

func decode(data []byte) (*Load, error) {
	body, ok := bytes.CutPrefix(data, []byte(fileMagic))
	if !ok {
		return nil, errors.New("it is not a load; 'quintet load prepare' makes one")
	}
	r := wire.NewReader(body)
	if version := r.Uint(); version > fileVersion {
		return nil, fmt.Errorf("the load has format version %d and this release reads version %d; upgrade quintet", version, fileVersion)
	}
	l := &Load{ChainID: r.Text()}
	params, phrase := r.Bytes(), r.Text()
	l.fee = ledger.Fee{Amount: r.Uint(), Gas: r.Uint()}
	const leastEntryBytes = 32
	l.funds = make([]ledger.Output, r.Count(leastEntryBytes))
	for i := range l.funds {
		l.funds[i] = ledger.Output{TxID: api.GenesisTxID(l.ChainID, i), Data: r.Bytes(), Note: r.Bytes()}
	}
	l.Payments = make([]Payment, r.Count(leastEntryBytes))
	for i := range l.Payments {
		l.Payments[i] = Payment{Output: r.Array32(), Raw: r.Bytes()}
	}
	if sum := r.Array32(); r.Done() != nil || sum != sha256.Sum256(data[:len(data)-len(sum)]) || l.Lanes() == 0 {
		return nil, errDamaged
	}
	var err error
	if l.key, err = wallet.KeyFromPhrase(phrase); err != nil || json.Unmarshal(params, &l.params) != nil {
		return nil, errDamaged
	}
	return l, l.params.Check()
}
