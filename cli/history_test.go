package cli

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/action"
)

func TestEveryCommandThatSubmitsTakesAnID(t *testing.T) {
	eachCommand((&cli{}).rootCommand(), func(cmd *cobra.Command) {
		if cmd.Flags().Lookup("dry-run") != nil && cmd.Flags().Lookup("id") == nil {
			t.Errorf("%s lacks --id", cmd.CommandPath())
		}
	})
}

func TestCommandsWithAnIDAreSafeToRepeat(t *testing.T) {
	t.Parallel()
	home, file := testHome(t), filepath.Join(t.TempDir(), "pay.tx")
	in := func(line string, more ...string) []string {
		return append(strings.Fields(line), append(more, "--home", home)...)
	}
	table := tempFile(t, "flags.csv", "flag\ntrue\nfalse\n")
	quintetJSON[struct{}](t, in("send carol bob 1 --out", file)...)
	// A file that does not hold on the node's chain claims no id there.
	altered, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	altered[len(altered)-40] ^= 1
	quintetFails(t, "another chain", in("tx submit --id file", tempFile(t, "altered.tx", string(altered)))...)
	for _, args := range [][]string{
		in("tx submit --id file", file),
		in("send alice bob 20 --id paid"),
		in("asset merge coin --from bob --id merged"),
		in("vault create cli-repeated --from alice --id created"),
		in("dataset publish --name cli-repeated --from alice --id published", table),
	} {
		if first, again := quintetJSON[receiptFields](t, args...), quintetJSON[receiptFields](t, args...); first.Hash != again.Hash || first.Height != again.Height {
			t.Errorf("%q gave %+v and then %+v", args, first, again)
		}
	}
	quintetJSON[struct{}](t, in("send carol bob 2 --out", file)...)
	quintetFails(t, "used for another request", in("tx submit --id file", file)...)
	quintetFails(t, "used for another request", in("send alice bob 21 --id paid")...)
	quintetFails(t, "used for another request", in("dataset publish --name cli-repeated --from alice --id published", tempFile(t, "flags.csv", "flag\ntrue\ntrue\n"))...)
	quintetFails(t, "an id is 1 to", in("send alice bob 20 --id=")...)
	quintetFails(t, "[id out]", in("send alice bob 20 --id x --out", file)...)
}

func TestHistoryShowsAReferenceAsText(t *testing.T) {
	t.Parallel()
	home := testHome(t)
	const reference = "a\u202e\" 9 coin"
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	output, stdout := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- run(ctx, process{stdout: stdout, stderr: io.Discard}, []string{"--home", home, "history", "bob", "--follow"})
		_ = stdout.Close()
	}()
	lines := bufio.NewScanner(output)
	for range quintetJSON[action.History](t, "--home", home, "history", "bob").Entries {
		lines.Scan()
	}
	before := quintetJSON[action.History](t, "--home", home, "history", "alice").Next

	address := quintetJSON[keyJSON](t, "--home", home, "key", "show", "bob", "--reference", reference).Address
	sent := quintetJSON[receiptFields](t, "--home", home, "send", "alice", address, "250")
	if lines.Scan(); !strings.HasSuffix(lines.Text(), `250 coin  "a\u202e\" 9 coin"`) {
		t.Errorf("it follows with %q", lines.Text())
	}
	if stop(); <-status != 0 {
		t.Error("Ctrl-C is a failure")
	}
	rest := quintetJSON[action.History](t, "--home", home, "history", "alice", "--after", before.String()).Entries
	if len(rest) != 2 || rest[0].Direction != "out" || rest[0].Reference != reference || rest[0].TxID != sent.TxID || rest[1].Kind != "fee" {
		t.Errorf("alice has %+v", rest)
	}
	quintetFails(t, "a reference is 1 to 64 bytes", "--home", home, "key", "show", "bob", "--reference=")
}

func TestTokenCommands(t *testing.T) {
	in := func(line string) []string { return strings.Fields(line) }
	t.Setenv("QUINTET_HOME", t.TempDir())
	quintetJSON[keyJSON](t, in("key new till")...)
	secret := quintetJSON[struct{ Token string }](t, in("token new payroll --key till --scope read,pay --daily-cap 500")...).Token
	if out := quintet(t, in("token list")...); !strings.Contains(out.stdout, "0 of 500 coin") || strings.Contains(out.stdout, secret) {
		t.Errorf("the list is %+v", out)
	}
	quintetFails(t, "exists", in("token new payroll --key till")...)
	quintetFails(t, "no such key", in("token new other --key nobody")...)
	quintetFails(t, "read, pay and call", in("token new other --key till --scope admin")...)
	quintetFails(t, "a cap for coin", in("token new other --key till --daily-cap 5:fund.share")...)
	quintetJSON[struct{}](t, in("token revoke payroll")...)
	quintetFails(t, "none named", in("token revoke payroll")...)
	quintetFails(t, "need TLS", in("serve --listen shop.example:8443")...)
}
