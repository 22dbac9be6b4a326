package library

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
)

// Once a protocol is released, other bytecode needs a protocol of its own. Even
// a moved line counts, since stored continuations hold line numbers.
func TestTheLibrariesAreThoseOfProtocol2(t *testing.T) {
	var all []byte
	for _, lib := range All {
		if err := lib.Code().Verify(); err != nil || lib.Code().Captures != 0 || By(lib.Author) != lib {
			t.Errorf("%s: %v", lib.Name, err)
		}
		all = lib.Code().Append(budget.New(nil), all)
	}
	const want = "c835b4b1d9b6543e2b57aae3d151e99f7e27514cfde26a94acfeb323a8b66128"
	if got := fmt.Sprintf("%x", sha256.Sum256(all)); got != want {
		t.Errorf("the libraries' bytecode has the hash %s", got)
	}
}
