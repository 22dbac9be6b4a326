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
	const want = "e1b93baa44e35c1a8cb4a7ff2fee98e0826ad25cab5b23dfb70437596f5de641"
	if got := fmt.Sprintf("%x", sha256.Sum256(all)); got != want {
		t.Errorf("the libraries' bytecode has the hash %s", got)
	}
}
