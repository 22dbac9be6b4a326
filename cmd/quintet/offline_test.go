package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestEveryVMWritesExamplesAndBytecodeAlike(t *testing.T) {
	for _, c := range []struct{ vm, compile, file string }{
		{"zkvm", "asm", "tour.zkasm"},
		{"vil", "asm", "lib/total.vil"},
		{"policy", "compile", "documents.policy"},
		{"rho", "compile", "hello.rho"},
	} {
		t.Run(c.vm, func(t *testing.T) {
			dir := t.TempDir()
			source, out := filepath.Join(dir, c.file), filepath.Join(dir, "out")
			if files := quintetJSON[struct{ Files []string }](t, c.vm, "examples", dir).Files; !slices.Contains(files, source) {
				t.Fatalf("wrote %q", files)
			}
			quintetFails(t, "is not empty", c.vm, "examples", dir)
			quintetFails(t, "would overwrite the source", c.vm, c.compile, source, "-o", source)
			got := quintetJSON[bytecodeJSON](t, c.vm, c.compile, source, "-o", out)
			if code, err := os.ReadFile(out); err != nil || got.Size != len(code) || got.Bytecode != fmt.Sprintf("0x%x", code) {
				t.Errorf("printed %+v and wrote %x (%v)", got, code, err)
			}
			if again := quintetJSON[bytecodeJSON](t, c.vm, c.compile, source); again != got {
				t.Errorf("without -o: %+v", again)
			}
			if quintetJSON[struct{ Text string }](t, c.vm, "disasm", out).Text == "" {
				t.Error("the listing is empty")
			}
		})
	}
}
