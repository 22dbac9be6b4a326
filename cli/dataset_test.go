package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestDatasetCommands also shows that a lone validator answers jobs.
func TestDatasetCommands(t *testing.T) {
	home := testHome(t)
	in := func(command string, more ...string) []string {
		return slices.Concat(strings.Fields(command), more, []string{"--home", home})
	}
	file := filepath.Join(t.TempDir(), "orders.csv")
	if err := os.WriteFile(file, []byte("Price;Shop;Note\n0,5;north;\n0,7;north;x\n0,2;south;\n?;south;\n0,3;north;\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	publish := in("dataset publish --name cli-orders --from alice --columns price,shop --k 2 --skip-bad-rows", file)
	type published struct {
		Rows, Skipped, Height int
		Fee                   uint64 `json:",string"`
	}
	quintetFails(t, `row 3, column "Note"`, in("dataset publish --name cli-orders --from alice --type note=bool", file)...)
	estimate := quintetJSON[published](t, append(publish, "--dry-run")...)
	quintetFails(t, "no such dataset", in("dataset show cli-orders")...)
	if got := quintetJSON[published](t, publish...); got.Rows != 4 || got.Skipped != 1 || got.Height == 0 || got.Fee > estimate.Fee*11/10 {
		t.Errorf("published %+v, estimated %+v", got, estimate)
	}
	quintetFails(t, "holds this very table", publish...)
	redeal := in("dataset publish --name cli-orders --from alice --redeal --skip-bad-rows", file)
	quintetFails(t, "with the newest committee already", redeal...)
	quintetFails(t, "keeps its k of 2", append(redeal, "--k", "3")...)
	quintetFails(t, "other rows, columns or types", append(redeal, "--columns", "price")...)
	quintetFails(t, "only the dataset's owner", append(redeal, "--from", "bob")...)
	quintetFails(t, `did you mean "cli-orders"`, in("dataset show cli-order")...)

	const open = "job open cli-orders --from alice --buyer bob "
	type opened struct {
		Job    uint64
		JobGas uint64 `json:"job_gas_used"`
	}
	sum := in(open+"--op sum --field price --where", `shop == "north"`)
	dry, job := quintetJSON[opened](t, append(sum, "--dry-run")...), quintetJSON[opened](t, sum...)
	if dry.Job != 0 || dry.JobGas != job.JobGas || job.JobGas == 0 {
		t.Errorf("dry run %+v, job %+v", dry, job)
	}
	few := quintetJSON[opened](t, in(open+"--op max --field price --where", `shop == "south"`)...)
	for command, want := range map[string]string{
		fmt.Sprint("job result --from bob --json ", job.Job): `"result":"1.5"}`,
		fmt.Sprint("job result --from bob --json ", few.Job): `"suppressed":true}`,
		fmt.Sprint("job status ", job.Job):                   `Shop == "north"`,
		"job list":                                           "cli-orders",
		"dataset list":                                       "cli-orders",
		"dataset show cli-orders":                            `category "north" "south"`,
	} {
		if out := quintet(t, in(command)...); out.status != 0 || !strings.Contains(out.stdout, want) {
			t.Errorf("%s: %+v, want %s", command, out, want)
		}
	}
	for command, want := range map[string]string{
		fmt.Sprint("job result --from carol ", job.Job):             "sealed to the job's buyer",
		"job result --from bob 999999":                              "no such job",
		open + "--op count --bytecode 0x00 --dry-run":               "FilterVMUnknownOpcode",
		"job open cli-orders --from carol --buyer carol --op count": "only the dataset's owner",
		"job request cli-orders --from bob --op count":              "has no policy",
		"dataset delete cli-orders --from bob":                      "only the dataset's owner",
	} {
		quintetFails(t, want, in(command)...)
	}
	datasetTestLies(t, home, file, job.Job)
	quintetJSON[published](t, in("dataset delete cli-orders --from alice")...)
	quintetFails(t, "no such dataset", in("dataset show cli-orders")...)
}
