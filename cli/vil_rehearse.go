package cli

import (
	"bytes"
	"context"
	"slices"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/contracts/vault"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/vil"
)

// A receipt does not say what a join skipped, so the command line finds out by
// running the program itself, on the vault's slots. Whatever goes wrong in a
// rehearsal is left for the real call to report.

// rehearsalStorage reads a vault's slots on demand, and keeps stores to itself.
type rehearsalStorage struct {
	vil.Slots
	fetch func(vil.SlotID) (vil.Slots, int64, error)
}

func (s rehearsalStorage) Load(id vil.SlotID) (vil.Value, error) {
	if _, known := s.Slots[id]; !known {
		fetched, _, err := s.fetch(id)
		if err != nil {
			return vil.Value{}, err
		}
		s.Slots[id] = fetched[id]
	}
	return s.Slots[id], nil
}

func (c *cli) rehearseExec(ctx context.Context, name, path string, program vil.Program, args []vil.Value) {
	node, err := c.client(ctx)
	if err != nil {
		return
	}
	info, err := node.Vault(ctx, name)
	if err != nil {
		return
	}
	fetch := func(id vil.SlotID) (vil.Slots, int64, error) { return node.VaultSlots(ctx, name, 0, id) }
	options := vil.Options{
		Dialect: info.Dialect, Storage: rehearsalStorage{vil.Slots{}, fetch}, Args: args,
		Meter: gas.NewMeter(offlineGas), OnSkip: c.warnOfSkips(path),
	}
	if _, err := vil.Run(program, options); err == nil {
		return
	}
	if other, runs := runsInOtherDialect(program, options, rehearsalStorage{vil.Slots{}, fetch}, offlineGas); runs {
		c.warnf("%s fails in this vault's %s dialect, and runs in a vault created with --dialect %s", path, info.Dialect, other)
	}
}

// rehearseCall gives 0 for the amounts and the time that the chain will supply.
// No label depends on them, so at worst the rehearsal ends early.
func (c *cli) rehearseCall(ctx context.Context, node *client.Client, name string, entry vault.Entry, from string, given []vil.Value) {
	program, err := vil.DecodeProgram(entry.Program, gas.NewMeter(gas.Unlimited))
	if err != nil || !mayJoin(program) {
		return
	}
	info, err := node.Vault(ctx, name)
	caller, unknown := c.identity(from)
	if err != nil || unknown != nil || info.Dialect != vil.Spec {
		return
	}
	args := slices.Clone(given)
	if entry.Signature != nil {
		for i, param := range entry.Signature.Args {
			switch param.Role {
			case vault.RoleCaller:
				args = slices.Insert(args, i, vil.LabelValue(vault.CallerLabel(name, caller)))
			case vault.RoleTime, vault.RolePaid, vault.RoleHeld, vault.RoleSupply:
				args = slices.Insert(args, i, vil.ScalarValue(vil.NewAmount(0)))
			default:
			}
		}
	}
	fetch := func(id vil.SlotID) (vil.Slots, int64, error) { return node.VaultSlotsOf(ctx, caller, name, 0, id) }
	_, _ = vil.Run(program, vil.Options{
		Storage: rehearsalStorage{vil.Slots{}, fetch}, Args: args, Meter: gas.NewMeter(offlineGas), OnSkip: c.warnOfSkips(entry.Name),
	})
}

// mayJoin errs towards yes: an operand's byte may look like an opcode.
func mayJoin(program vil.Program) bool {
	return slices.ContainsFunc([]vil.Opcode{vil.OpJUPD, vil.OpJADD, vil.OpJFLT, vil.OpB, vil.OpFOLD}, func(op vil.Opcode) bool {
		return bytes.IndexByte(program.Code, byte(op)) >= 0
	})
}
