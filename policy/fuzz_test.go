package policy

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/fault"
)

var fuzzSeeds = []string{
	`requires resource.count >= 5 and environment not in [prod, "x"] or not is_admin`,
	`policy A: "a" triggers when has(resource.tags) requires only(resource.tags, [red]) where max(1, len(action.text)) > -2
	 predicate B: denies with reason "b" metadata k: [1, v]`,
	`requires count(is_admin or resource.confidential, "red" in resource.tags) == resource.parts[0].size and request.time < time("2031-01-01")`,
	`requires count(p in resource.parts at most 3 where p.size > 1 and p.size != "2") == 1`,
}

func FuzzCompile(f *testing.F) {
	for _, seed := range fuzzSeeds {
		f.Add(seed)
	}
	ctx := mustContext(f, sampleContext)
	f.Fuzz(func(t *testing.T, text string) {
		set, err := Compile(text, CompileOptions{})
		if err == nil {
			evalEverywhere(t, set, ctx, gas.Unlimited)
			set.Bind(ctx).Explain()
			for _, warning := range set.Warnings(WarnOptions{Context: ctx}) {
				if warning.Line < 0 || warning.Line > 1+strings.Count(text, "\n")+strings.Count(text, "\r") {
					t.Errorf("%+v is on no line", warning)
				}
			}
		} else if !errors.Is(err, ErrSyntax) && !errors.Is(err, ErrTooLarge) {
			t.Fatal(err)
		}
	})
}

func FuzzLoad(f *testing.F) {
	for _, seed := range fuzzSeeds {
		f.Add(mustCompile(f, seed).Bytes())
	}
	ctx := mustContext(f, sampleContext)
	f.Fuzz(func(t *testing.T, data []byte) {
		set, err := Load(data)
		if err != nil {
			if fault.Of(err) == fault.Internal {
				t.Fatal(err)
			}
			return
		}
		if !bytes.Equal(set.Bytes(), data) || Disassemble(set) == "" {
			t.Fatalf("%x is written back as %x", data, set.Bytes())
		}
		evalEverywhere(t, set, ctx, gas.Unlimited)
	})
}

func FuzzParseContext(f *testing.F) {
	f.Add(sampleContext)
	set := mustCompile(f, fuzzSeeds[2])
	f.Fuzz(func(t *testing.T, text string) {
		if ctx, err := ParseContext(text); err == nil {
			evalEverywhere(t, set, ctx, gas.Unlimited)
		} else if !errors.Is(err, ErrContext) {
			t.Fatal(err)
		}
	})
}
