package vault

import (
	"fmt"
	"math"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/internal/wire"
	"github.com/quintet-chain/quintet/vil"
)

// details collects a call's description, and the first reason to give it up.
type details struct {
	list []contracts.Detail
	err  error
}

// DescribeCall implements [contracts.Describer].
func (contract) DescribeCall(method string, args []byte) []contracts.Detail {
	r, err := open(args, contracts.ErrBadArguments)
	if err != nil {
		return nil
	}
	var d details
	d.add("Vault", r.Text(), contracts.DetailVault)
	switch method {
	case methodCreate:
		d.add("Dialect", vil.Dialect(r.Byte()).String(), "")
	case methodPut:
		for d.err == nil && r.Len() >= slotIDBytes {
			id := readSlotID(r)
			value, err := readValue(r)
			if d.check(err) {
				d.add("Slot", id.String()+" = "+valueText(value, math.MaxInt), "")
			}
		}
	case methodFreeze:
	case methodRemove, methodPerCaller:
		for r.Len() >= slotIDBytes {
			d.add("Slot", readSlotID(r).String(), "")
		}
	case methodExec:
		d.program(r)
		d.arguments(r)
	case methodExpose:
		d.add("Entry point", r.Text(), "")
		d.kinds(r)
		d.program(r)
	case methodExposeWith:
		d.add("Entry point", r.Text(), "")
		d.signature(r)
		d.program(r)
	case methodHide, methodDetach:
		d.add("Entry point", r.Text(), "")
	case methodAttach:
		d.add("Entry point", r.Text(), "")
		d.add("Policy set", r.Text(), contracts.DetailPolicy)
	case methodCall:
		d.add("Entry point", r.Text(), "")
		d.arguments(r)
	default:
		return nil
	}
	if !d.check(r.Done()) {
		return nil
	}
	return d.list
}

// DescribeResult implements [contracts.Describer].
func (contract) DescribeResult(_ string, returned []byte) []contracts.Detail {
	const shownItems = 8 // of each list
	stack, err := DecodeStack(returned)
	if err != nil {
		return nil
	}
	return []contracts.Detail{{Label: "Final stack", Text: stackText(stack, shownItems)}}
}

func (d *details) add(label, text string, kind contracts.DetailKind) {
	d.list = append(d.list, contracts.Detail{Label: label, Text: text, Kind: kind})
}

// check reports whether all has been readable so far.
func (d *details) check(err error) bool {
	if d.err == nil {
		d.err = err
	}
	return d.err == nil
}

func (d *details) program(r *wire.Reader) {
	if program, err := vil.DecodeProgram(r.Bytes(), nil); d.check(err) {
		text, _ := vil.Disassemble(program.Code) // decoding has checked it
		d.add("Program", text, contracts.DetailListing)
	}
}

func (d *details) signature(r *wire.Reader) {
	s, err := readSignature(r)
	if !d.check(err) {
		return
	}
	list := func(label string, params []Param) {
		texts := make([]string, len(params))
		for i, p := range params {
			texts[i] = p.String()
		}
		if len(texts) > 0 {
			d.add(label, strings.Join(texts, ", "), "")
		}
	}
	list("Takes", s.Args)
	list("Returns", s.Returns)
	if s.OwnerOnly {
		d.add("Callers", "the owner alone", "")
	}
}

func (d *details) kinds(r *wire.Reader) {
	if kinds, err := readKinds(r); d.check(err) && len(kinds) > 0 {
		names := make([]string, len(kinds))
		for i, kind := range kinds {
			names[i] = kind.String()
		}
		d.add("Takes", strings.Join(names, ", "), "")
	}
}

func (d *details) arguments(r *wire.Reader) {
	if values, err := readValues(r, MaxArgs); d.check(err) && len(values) > 0 {
		d.add("Arguments", stackText(values, math.MaxInt), "")
	}
}

func stackText(values []vil.Value, mostItems int) string {
	if len(values) == 0 {
		return "empty"
	}
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = valueText(value, mostItems)
	}
	return strings.Join(texts, ", ")
}

// valueText formats only the start of a list that is longer than mostItems.
func valueText(value vil.Value, mostItems int) string {
	if value.Len() <= mostItems {
		return value.String()
	}
	width := len(value.Bytes()) / value.Len()
	start, _ := vil.DecodeValue(value.Kind(), value.Bytes()[:mostItems*width]) // whole items of a sound value
	return fmt.Sprintf("%s and %d more", start, value.Len()-mostItems)
}
