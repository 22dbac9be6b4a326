package contracts_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/fault"
)

var errCustom = contracts.NewError(contracts.MinCustomCode, "Custom", "a contract's own")

func TestACustomErrorHasItsCode(t *testing.T) {
	if code := fault.Of(fmt.Errorf("wrapped: %w", errCustom)).Code; code != 10_000 || !errors.Is(fault.ByCode(code), errCustom) {
		t.Errorf("code %d stands for %v", code, fault.ByCode(code))
	}
	for code, want := range map[uint32]string{0: "is reserved", 9_999: "is reserved", 10_000: "is not free"} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("code %d: %s; want %q", code, got, want)
				}
			}()
			_ = contracts.NewError(code, "Other", "other")
		}()
	}
}
