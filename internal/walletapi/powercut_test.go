package walletapi

import (
	"errors"
	"math/big"
	"testing"
	"time"

	"github.com/quintet-chain/quintet/internal/testkit/powercut"
	"github.com/quintet-chain/quintet/wallet"
)

func TestAPowerCutGivesNoSpendingBack(t *testing.T) {
	token, now := &Token{Hash: hashOf(""), Caps: []wallet.Amount{{Amount: 100}}}, time.Now()
	spend := func(home, request string, coin int64) error {
		return new(budgets).reserve(Tokens{home}, token, now, reservation{request, map[wallet.Asset]*big.Int{wallet.Coin: big.NewInt(coin)}, 0})
	}
	// Each round kills the server before another of its syncs, and starts it again.
	for killed, n := true, 1; killed; n++ {
		home := t.TempDir()
		disk, left := powercut.Watch(t, home), int64(100)
		disk.FailSync(n)
		for _, request := range []string{"the first, with a long name", "second"} {
			if err := spend(home, request, 30); err != nil && (!disk.Failed() || spend(home, request, 30) != nil) {
				t.Fatal(err)
			}
			for _, image := range disk.Cuts() {
				after := image.Restore(t)
				if err := errors.Join(spend(after, "a", 1), spend(after, "b", left-31)); err != nil {
					t.Fatalf("a cut in a write left %q: %v", image, err)
				}
			}
			left -= 30
			for _, image := range disk.Cuts() {
				if err := spend(image.Restore(t), "a", left+1); !errors.Is(err, ErrOverCap) {
					t.Fatalf("a cut after a write left %q: %v", image, err)
				}
			}
		}
		killed = disk.Failed()
	}
}
