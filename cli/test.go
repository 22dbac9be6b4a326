package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	gasreport "github.com/quintet-chain/quintet/internal/gastool/report"
	"github.com/quintet-chain/quintet/internal/scenario"
)

type testFlags struct {
	run, cover, report string
	coverage, strict   bool
	timeout            time.Duration
}

func (c *cli) testCommand() *cobra.Command {
	var f testFlags
	cmd := &cobra.Command{
		Use: "test [FILE|DIR]...", Short: "Test contracts on a dev chain, with real transactions and true gas",
		Long: "Run the tests in .txtar files: those named, or all in the folders named, or all in this one.\n" +
			"A file holds commands, checks, and then any small files that they need:\n\n" +
			"  rho deploy lock.rho --from alice\n  test waits a day\n    warp 24h\n    release: rho deploy release.rho --from alice\n" +
			"    expect returned.0 true\n  test guards the vault\n    fails PolicyDenied vault call desk order 5 --from carol\n  -- release.rho --\n\n" +
			"Each test starts from the state that the lines above the first test leave. None needs a\n" +
			"testnet, or touches your home. 'quintet init' writes a project to start from.",
		Example: "  quintet test\n  quintet test tests/lock.txtar --run day --cover lcov.info",
		RunE:    func(cmd *cobra.Command, args []string) error { return c.test(cmd.Context(), args, f) },
	}
	cmd.Flags().StringVar(&f.run, "run", "", "run only the tests whose names match a regular expression, `PATTERN`")
	cmd.Flags().BoolVar(&f.coverage, "coverage", false, "show which lines of VIL, Rholang and policies ran")
	cmd.Flags().StringVar(&f.cover, "cover", "", "like --coverage, and write LCOV to `FILE`")
	cmd.Flags().StringVar(&f.report, "report", "", "write the sweeps to `DIR`, as CSV, JSON and plots")
	cmd.Flags().BoolVar(&f.strict, "strict", false, "fail a test that has a warning")
	cmd.Flags().DurationVar(&f.timeout, "timeout", 10*time.Minute, "the longest that one test may run; 0 sets no limit")
	return cmd
}

func (c *cli) test(ctx context.Context, args []string, f testFlags) (err error) {
	runner := c.newRunner("testing")
	if runner.Only, err = regexp.Compile(f.run); err != nil {
		return usageError(fmt.Errorf("--run: %w", err))
	}
	if runner.Timeout = f.timeout; f.coverage || f.cover != "" {
		runner.Coverage = new(scenario.Coverage)
	}
	if err := c.checkCoverFile(f.cover); err != nil {
		return err
	}
	paths, err := c.findTests(args)
	if err != nil {
		return err
	}
	result := testResult{Tests: []testJSON{}, strict: f.strict}
	var scripts []*scenario.Script
	paths = slices.DeleteFunc(paths, func(path string) bool {
		script, err := c.readScript(path)
		if err != nil {
			result.addTest(path, scenario.Result{Name: filepath.Base(path), Err: err}, nil)
		} else {
			scripts = append(scripts, script)
		}
		return err != nil
	})
	start := time.Now()
	outcomes, err := runner.Run(ctx, scripts)
	if err != nil {
		return err
	}
	result.Seconds = time.Since(start).Round(time.Millisecond).Seconds()
	for i, outcome := range outcomes {
		result.add(c, paths[i], outcome)
	}
	if len(result.Tests) == 0 {
		return usageError(fmt.Errorf("no test's name matches %.80q", f.run))
	}
	if runner.Coverage != nil {
		result.Coverage = runner.Coverage.Files(c.shortPath)
	}
	if err = c.writeTestFiles(&result, f); result.Failed > 0 {
		err = errors.Join(codedError{errTestsFailed, fmt.Errorf("%d of %d tests failed", result.Failed, len(result.Tests))}, err)
	}
	return c.printAndFail(err, result, result.write)
}

// checkCoverFile keeps 'test --cover my.txtar' from overwriting the tests.
func (c *cli) checkCoverFile(path string) error {
	if path == "" {
		return nil
	}
	info, err := os.Stat(c.path(path))
	if err != nil || !info.IsDir() && info.Size() == 0 {
		return nil // writing will tell
	}
	if old, _ := c.readFile(path); !strings.HasPrefix(string(old), "TN:") && !strings.HasPrefix(string(old), "SF:") {
		return usageError(fmt.Errorf("--cover names the LCOV file to write, and %s is something else; --coverage shows the summary alone", path))
	}
	return nil
}

func (c *cli) writeTestFiles(result *testResult, f testFlags) error {
	if f.cover != "" {
		if err := os.WriteFile(c.path(f.cover), scenario.LCOV(result.Coverage), 0o644); err != nil {
			return err
		}
		result.Files = append(result.Files, f.cover)
	}
	if f.report == "" {
		return nil
	} else if len(result.Sweeps) == 0 {
		c.warnf("--report has nothing to write, as no sweep with a named step ran")
		return nil
	}
	written, err := gasreport.WriteSweeps(c.path(f.report), result.Sweeps)
	for _, path := range written {
		result.Files = append(result.Files, c.shortPath(path))
	}
	return err
}

// shortPath undoes [cli.path].
func (c *cli) shortPath(path string) string {
	if short, err := filepath.Rel(c.dir, path); c.dir != "" && err == nil {
		return short
	}
	return path
}

// findTests lists each file once. In folders it passes over hidden names.
func (c *cli) findTests(args []string) (paths []string, err error) {
	if len(args) == 0 {
		args = []string{"."}
	}
	seen := map[string]bool{}
	for _, arg := range args {
		found := []string{filepath.Clean(arg)}
		if info, err := os.Stat(c.path(arg)); err != nil && arg != "-" {
			return nil, err
		} else if err == nil && info.IsDir() {
			if found, err = c.testsIn(arg); err != nil {
				return nil, err
			}
		} else if extension := filepath.Ext(arg); slices.Contains([]string{".rho", ".vil", ".policy"}, extension) {
			return nil, usageError(fmt.Errorf("%s is a program; name the %s file that tests it", arg, scenario.Extension))
		}
		for _, path := range found {
			if !seen[path] {
				seen[path], paths = true, append(paths, path)
			}
		}
	}
	return paths, nil
}

func (c *cli) testsIn(dir string) (paths []string, err error) {
	err = fs.WalkDir(os.DirFS(c.path(dir)), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		hidden := strings.HasPrefix(entry.Name(), ".") || entry.Name() == "node_modules"
		if entry.IsDir() && hidden {
			return fs.SkipDir
		} else if !entry.IsDir() && !hidden && strings.EqualFold(filepath.Ext(path), scenario.Extension) {
			paths = append(paths, filepath.Join(dir, path))
		}
		return nil
	})
	if err == nil && len(paths) == 0 {
		err = fmt.Errorf("there is no %s file in %s; 'quintet init DIR' writes a project with some", scenario.Extension, dir)
	}
	return paths, err
}
