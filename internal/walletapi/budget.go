package walletapi

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/quintet-chain/quintet/internal/privatefile"
	"github.com/quintet-chain/quintet/wallet"
)

// budgets hold what tokens with caps have spent today. Each has a log for the
// day, which servers on one home share under a lock. Nothing is ever given back:
// a transaction that is signed may commit, whatever a node says of it.
type budgets struct {
	mu   sync.Mutex
	days map[string]*day // by the token's hash
}

// day is a log, as far as it has been read.
type day struct {
	path     string
	read     int64
	spent    map[wallet.Asset]*big.Int
	requests map[string]map[wallet.Asset]*big.Int // the most that each has asked
}

// reservation is a line of a log.
type reservation struct {
	Request  string                    `json:"request"`
	Amounts  map[wallet.Asset]*big.Int `json:"amounts"`
	MergeFee uint64                    `json:"merge_fee,omitempty"`
}

func newDay(path string) *day {
	return &day{path: path, spent: map[wallet.Asset]*big.Int{}, requests: map[string]map[wallet.Asset]*big.Int{}}
}

func (t Tokens) logPath(token *Token, now time.Time) string {
	return filepath.Join(t.Home, "tokens", "spent", token.Hash[:32]+"-"+now.UTC().Format(time.DateOnly)+".log")
}

// Spent returns what a token with caps has spent today.
func (t Tokens) Spent(token *Token) (map[wallet.Asset]*big.Int, error) {
	d := newDay(t.logPath(token, time.Now()))
	data, err := os.ReadFile(d.path)
	if err != nil && !os.IsNotExist(err) {
		return nil, err
	}
	return d.spent, d.replay(data)
}

// reserve counts a request's spending on disk, or refuses it.
func (b *budgets) reserve(tokens Tokens, token *Token, now time.Time, r reservation) error {
	if len(token.Caps) == 0 {
		return nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	path := tokens.logPath(token, now)
	if d := b.days[token.Hash]; d == nil || d.path != path {
		if err := privatefile.Create(path, nil); err != nil && !os.IsExist(err) {
			return err
		}
		if b.days == nil {
			b.days = map[string]*day{}
		}
		b.days[token.Hash] = newDay(path)
	}
	lock := flock.New(filepath.Join(filepath.Dir(path), "lock"))
	if err := lock.Lock(); err != nil {
		return err
	}
	defer func() { _ = lock.Unlock() }() // at worst the lock lasts until the process ends
	return b.days[token.Hash].reserve(token.Caps, r)
}

func (d *day) reserve(caps []wallet.Amount, r reservation) error {
	log, err := os.OpenFile(d.path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer log.Close()
	unread, err := io.ReadAll(io.NewSectionReader(log, d.read, math.MaxInt64-d.read))
	if err != nil {
		return err
	}
	if err := d.replay(unread); err != nil {
		return err
	}
	for asset, more := range d.increase(r) {
		left := new(big.Int)
		if i := slices.IndexFunc(caps, func(c wallet.Amount) bool { return c.Asset == asset }); i >= 0 {
			left.SetUint64(caps[i].Amount).Sub(left, of(d.spent, asset))
		}
		if more.Cmp(left) > 0 {
			return fmt.Errorf("%w: it takes %d of %s with any fees, and %d is left until midnight UTC", ErrOverCap, more, asset, left)
		}
	}
	line, err := json.Marshal(r)
	if err != nil {
		return err
	}
	// This drops what a crash left of a line, for which nothing was sent.
	if err := log.Truncate(d.read); err != nil {
		return err
	}
	if _, err := log.WriteAt(append(line, '\n'), d.read); err != nil {
		return err
	}
	return privatefile.Sync(log)
}

// wholeLines leaves out a last line that a crash has cut short, or of which a
// power cut has kept the end and left zeros before it.
func wholeLines(data []byte) []byte {
	last := bytes.LastIndexByte(data[:max(len(data)-1, 0)], '\n') + 1
	if !bytes.HasSuffix(data, []byte("\n")) || bytes.IndexByte(data[last:], 0) >= 0 {
		return data[:last]
	}
	return data
}

// replay counts the whole lines of data.
func (d *day) replay(data []byte) error {
	for line := range bytes.Lines(wholeLines(data)) {
		var r reservation
		sound := json.Unmarshal(line, &r) == nil && r.Request != ""
		for _, amount := range r.Amounts {
			sound = sound && amount != nil
		}
		if !sound {
			return fmt.Errorf("%s: %w; make a new token", d.path, wallet.ErrDamaged)
		}
		for asset, more := range d.increase(r) {
			d.spent[asset] = more.Add(more, of(d.spent, asset))
		}
		if d.requests[r.Request] == nil {
			d.requests[r.Request] = map[wallet.Asset]*big.Int{}
		}
		for asset, amount := range r.Amounts {
			if most := d.requests[r.Request]; amount.Cmp(of(most, asset)) > 0 {
				most[asset] = amount
			}
		}
		d.read += int64(len(line))
	}
	return nil
}

// increase returns what a reservation adds to the earlier ones of its request.
func (d *day) increase(r reservation) map[wallet.Asset]*big.Int {
	more := map[wallet.Asset]*big.Int{wallet.Coin: new(big.Int).SetUint64(r.MergeFee)}
	for asset, amount := range r.Amounts {
		if beyond := new(big.Int).Sub(amount, of(d.requests[r.Request], asset)); beyond.Sign() > 0 {
			more[asset] = beyond.Add(beyond, of(more, asset))
		}
	}
	return more
}

func of(sums map[wallet.Asset]*big.Int, asset wallet.Asset) *big.Int {
	if sum := sums[asset]; sum != nil {
		return sum
	}
	return new(big.Int)
}
