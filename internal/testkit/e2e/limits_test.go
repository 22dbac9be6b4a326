package e2e

import (
	"archive/zip"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// memoryCap is in kB, for ulimit. Go cannot run under a cap on address space,
// so it is on the data segment, which on Linux counts the heap.
const memoryCap = 1 << 20

func numbered(format string, n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func nest(open, middle, end string, depth int) string {
	return strings.Repeat(open, depth) + middle + strings.Repeat(end, depth)
}

func zipped(part string) string {
	var file strings.Builder
	archive := zip.NewWriter(&file)
	w, _ := archive.Create("xl/part.xml") // a builder never fails
	_, _ = io.WriteString(w, part)
	_ = archive.Close()
	return file.String()
}

// Each package tests the exact edge of its own limits. This shows that the
// command refuses such input plainly and in bounded memory; -v gives the times.
func TestInputPastALimitIsRefusedUnderAMemoryCap(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the memory cap needs Linux")
	}
	const policyHead = `policy P: "i" triggers when true requires `
	repeat := strings.Repeat
	for name, c := range map[string]struct{ command, file, want string }{
		"file size":           {"rho run FILE", repeat(" ", 64<<20+1), "64 MiB"},
		"zkvm stack":          {"zkvm run FILE", repeat("scalar:1 ", 1025), "1024"},
		"zkvm multipliers":    {"zkvm run FILE", "scalar:1 const " + repeat("zkrange:64 ", 65), "4096"},
		"zkvm expression":     {"zkvm run FILE", "scalar:1 const dup zkeq " + repeat("dup and ", 40), "4096"},
		"zkvm call depth":     {"zkvm run FILE", "let p = { peek:1 contract:0 peek:1 call }\npoint:program(p) string:p peek:1 contract:0 peek:1 call", "64"},
		"zkvm cloak":          {"zkvm run FILE", "cloak:65:1", "64"},
		"zkvm nesting":        {"zkvm asm FILE -o FILE.out", nest("string:{ ", "", "} ", 129), "128"},
		"vil program":         {"vil run FILE", repeat("IMMS 1\n", 16_000), "262144"},
		"filter bytecode":     {"filter compile TEXT", numbered("field[0] != %d and ", 64) + "field[0] > 1", "64"},
		"filter nesting":      {"filter compile TEXT", nest("(", "field[0] > 1", ")", 513), "512"},
		"filter text":         {"filter compile TEXT", "field[0] > 1" + repeat(" ", 64<<10), "limit"},
		"filter rows":         {"filter run FILE --op sum --field a", "a\n" + repeat("1\n", 786_433), "786432"},
		"CSV row":             {"filter run FILE --op sum --field a", "a,b\n1," + repeat("x", 1<<20) + "\n", "MiB"},
		"CSV columns":         {"filter run FILE --op count", numbered("c%d,", 16_384) + "z\n" + repeat("1,", 16_384) + "1\n", "16384"},
		"CSV categories":      {"filter run FILE --op count --where a==\"c1\"", "a\n" + numbered("c%d\n", 4097), "4096"},
		"policy source":       {"policy compile FILE", repeat(" ", 4<<20+1), "limit"},
		"policy count":        {"policy compile FILE", numbered(`policy P%d: "i" triggers when true requires true`+"\n", 1025), "1024"},
		"policy nesting":      {"policy compile FILE", policyHead + nest("(", "true", ")", 201), "200"},
		"policy string":       {"policy compile FILE", policyHead + `request.a == "` + repeat("x", 4097) + `"`, "4096"},
		"policy fields":       {"policy compile FILE", policyHead + numbered("request.f%d and ", 4097) + "true", "4096"},
		"rholang source":      {"rho run FILE", "Nil" + repeat(" ", 512<<10), "limit"},
		"rholang nesting":     {"rho run FILE", nest("{", "Nil", "}", 501), "500"},
		"rholang value":       {"rho run FILE", `new d in { contract d(@s) = { d!(s ++ s) } | d!("x") }`, "16777215"},
		"rholang value deep":  {"rho run FILE", `new d in { contract d(@v) = { d!([v]) } | d!(0) }`, "2048"},
		"rholang gas":         {"rho run FILE", `new d in { contract d(_) = { d!(0) } | d!(0) }`, "out of gas"},
		"endless file":        {"test /dev/zero", "", "64 MiB"},
		"endless certificate": {"serve --tls-cert /dev/zero --tls-key /dev/zero", "", "64 MiB"},
		"test script":         {"test FILE", "rho run " + repeat("a ", 2<<20), "4 MiB"},
		"test files":          {"test FILE", "rho run a\n" + repeat("-- a --\n", 100_000), "1000 files"},
		"test sweeps":         {"test FILE", numbered("sweep v%d 1 2 3 4 5 6 7 8 9\n", 9) + " rho run a", "10000 tests"},
		"test name":           {"test FILE", "test " + repeat("x", 1<<20) + "\nsweep n " + numbered("%d ", 2000) + "\n rho run a", "1000 bytes"},
		"test variables":      {"test FILE", "sweep n " + repeat("x", 900) + "\n rho run " + repeat("$n", 5000), "4 MiB"},
		"workbook row":        {"filter run FILE --op count", zipped("<worksheet><sheetData>" + repeat("<a>", 2<<20)), "4 MiB"},
		"workbook styles":     {"filter run FILE --op count", zipped("<styleSheet><cellXfs>" + repeat("<xf/>", 1<<20+1)), "1048576"},
		"filter comparisons":  {"filter compile TEXT", "field[0] in (" + numbered("%d,", 999) + "0)", "64"},
		"policy items":        {"policy compile FILE", policyHead + "count(n in a at most 251 where n > 0) > 0", "250"},
		"validators":          {"testnet --validators 33", "", "32"},
	} {
		t.Run(name, func(t *testing.T) {
			file := filepath.Join(t.TempDir(), "input")
			must(t, os.WriteFile(file, []byte(c.file), 0o600))
			args := []string{"-c", fmt.Sprintf(`ulimit -d %d && exec "$0" "$@"`, memoryCap), binary, "--home", t.TempDir()}
			for word := range strings.FieldsSeq(c.command) {
				args = append(args, strings.NewReplacer("FILE", file, "TEXT", c.file).Replace(word))
			}
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			cmd := exec.CommandContext(ctx, "bash", args...)
			out, _ := cmd.CombinedOutput()
			message := strings.NewReplacer(file, "", ",", "").Replace(string(out))
			if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(message, c.want) || len(message) > 2000 {
				t.Errorf("%v, want %q in: %.300s", cmd.ProcessState, c.want, message)
			}
			t.Logf("%v of CPU: %.150s", (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Round(time.Millisecond), message)
		})
	}
}
