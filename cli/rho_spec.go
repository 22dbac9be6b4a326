package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/rho"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/internal/probe"
	"github.com/quintet-chain/quintet/rholang"
)

// rhoSuites is the state of `rho test` across its files.
type rhoSuites struct {
	*cli
	gas    uint64
	pay    []string
	params *rhoParams
	setup  []*rholang.Program // the files so far that are no suites
	result struct {
		Passed int        `json:"passed"`
		Failed int        `json:"failed"`
		Suites []rhoSuite `json:"suites"`
	}
}

type rhoSuite struct {
	File   string         `json:"file"`
	Tests  []rholang.Test `json:"tests"`
	Stdout []string       `json:"stdout"`
	// Fault says why the suite did not reach its end.
	Fault   string `json:"fault,omitempty"`
	GasUsed uint64 `json:"gas_used"`
}

func (c *cli) rhoTestCommand() *cobra.Command {
	s := &rhoSuites{cli: c}
	cmd := &cobra.Command{
		Use: "test FILE...", Short: "Run RhoSpec test suites without a chain", Args: argCount(1, 1024),
		Long: "Run RhoSpec test suites without a chain, and fail if a test fails or never finishes.\n\n" +
			"Each suite starts in an empty tuple space. The files before it that are no suites are deployed there first, so list the contracts under test first.",
		Example: "  quintet rho test token.rho token_test.rho --pay 100",
		RunE:    func(_ *cobra.Command, paths []string) error { return s.files(paths) },
	}
	cmd.Flags().Uint64Var(&s.gas, "gas", offlineGas, "the most gas for each file")
	cmd.Flags().StringArrayVar(&s.pay, "pay", nil, "attach `AMOUNT[:ASSET]` of play money to each file; may be repeated")
	s.params = addRhoParams(cmd)
	return cmd
}

func (s *rhoSuites) files(paths []string) error {
	funds, err := s.parseFunds("pay", s.pay)
	if err != nil {
		return err
	}
	for i, path := range paths {
		if err := s.file(path, i == len(paths)-1, funds); err != nil {
			return err
		}
	}
	switch err = s.params.checkUsed(); {
	case s.result.Failed > 0:
		err = fmt.Errorf("%d of %d tests failed", s.result.Failed, s.result.Passed+s.result.Failed)
	case slices.ContainsFunc(s.result.Suites, func(suite rhoSuite) bool { return suite.Fault != "" }):
		err = errors.New("a suite did not run to its end")
	}
	return s.printAndFail(err, s.result, s.write)
}

func (s *rhoSuites) file(path string, last bool, funds []contracts.Amount) error {
	program, err := s.readRhoProgram(path, s.params, nil)
	if err != nil {
		return err
	}
	sandbox, deployer := rho.NewSandbox(rholang.NewMemorySpace()), rhoOfflineKey()
	options := rholang.Options{Deployer: deployer[:], Testing: true, Probe: s.probe.Begin(probe.Offline)}
	var result rholang.Result
	for _, each := range append(slices.Clip(s.setup), program) {
		options.Meter = gas.NewMeter(s.gas)
		options.Block.Height++
		// Only the last can fail, since the others have run in this order before.
		result, _, err = sandbox.Run(each, options, funds...)
	}
	for _, line := range result.Stderr {
		s.notef("%s", line)
	}
	if errors.Is(err, gas.ErrOutOfGas) {
		err = fmt.Errorf("%w; if the program does end, raise --gas", err)
	}
	switch {
	case result.Tests != nil:
		s.record(rhoSuite{File: path, Stdout: append([]string{}, result.Stdout...), GasUsed: options.Meter.Used()}, result, err)
	case err != nil:
		return fmt.Errorf("%s: %w", path, err)
	case last:
		return fmt.Errorf("%s has no tests: it never looks up RhoSpec; list contracts before the suites that use them", path)
	default:
		s.setup = append(s.setup, program)
	}
	return nil
}

func (s *rhoSuites) record(suite rhoSuite, result rholang.Result, err error) {
	suite.Tests = append([]rholang.Test{}, result.Tests.All...)
	finished := result.Tests.Completed
	for _, test := range suite.Tests {
		if finished = finished && test.Finished; test.Passed() {
			s.result.Passed++
		} else {
			s.result.Failed++
		}
	}
	if err != nil {
		suite.Fault = err.Error()
	} else if !finished {
		suite.Fault = "the suite never finished: " + describeRhoWaiting(result.Waiting)
	}
	s.result.Suites = append(s.result.Suites, suite)
}

func (s *rhoSuites) write(w io.Writer) {
	for _, suite := range s.result.Suites {
		fmt.Fprintln(w, suite.File)
		for _, line := range suite.Stdout {
			fmt.Fprintln(w, " ", line)
		}
		for _, test := range suite.Tests {
			verdict := "FAIL"
			if test.Passed() {
				verdict = "ok"
			}
			fmt.Fprintf(w, "  %-4s  %s\n", verdict, test.Name)
			for _, failure := range test.Failures {
				fmt.Fprintln(w, "       ", failure)
			}
			if !test.Finished {
				fmt.Fprintln(w, "        it never finished")
			}
		}
		if suite.Fault != "" {
			fmt.Fprintln(w, " ", suite.Fault)
		}
	}
	fmt.Fprintf(w, "%d passed, %d failed\n", s.result.Passed, s.result.Failed)
}
