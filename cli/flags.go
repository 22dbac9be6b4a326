package cli

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// unsetByZero says what 0 does to the integer flags for which it stands for "not
// given". Whoever types that 0 may mean something else, and so is warned.
var unsetByZero = map[string]string{
	"before":       "starts from the newest",
	"gas":          "sets no limit of its own, so the default applies",
	"header-row":   "detects the header; rows count from 1, and --no-header says that there is none",
	"height":       "reads the latest block; blocks count from 1",
	"maxtime":      "sets no expiry",
	"sync-height":  "names no block; blocks count from 1",
	"trust-height": "names no block; blocks count from 1",
	"workers":      "uses every core",
}

// errZeroMaxFee is no mere warning, since going on would spend money.
var errZeroMaxFee = errors.New("it must be at least 1, as every transaction pays a fee; --dry-run shows the fee and pays nothing")

var (
	integerType  = regexp.MustCompile(`^u?int\d*$`)
	leadingZeros = regexp.MustCompile(`^([+-]?)0[0_]*([0-9][0-9_]*)$`)
)

// readIntegersAsTyped puts every command's integer flags behind [integerFlag].
func (c *cli) readIntegersAsTyped(root *cobra.Command) {
	wrap := func(flag *pflag.Flag) {
		if _, done := flag.Value.(integerFlag); done || !integerType.MatchString(flag.Value.Type()) {
			return
		}
		flag.Value = integerFlag{flag.Value, func() error { return c.checkZero(flag) }}
	}
	eachCommand(root, func(cmd *cobra.Command) {
		cmd.Flags().VisitAll(wrap)
		cmd.PersistentFlags().VisitAll(wrap)
	})
}

// integerFlag reads 010 as ten, where pflag follows Go and reads eight.
type integerFlag struct {
	pflag.Value
	check func() error
}

func (f integerFlag) Set(text string) error {
	switch err := f.Value.Set(leadingZeros.ReplaceAllString(text, "$1$2")); {
	case errors.Is(err, strconv.ErrRange):
		return errors.New("it is out of range")
	case err != nil && strings.HasPrefix(f.Type(), "uint"):
		return errors.New("it is not a whole number without a sign")
	case err != nil:
		return errors.New("it is not a whole number")
	}
	return f.check()
}

func (c *cli) checkZero(flag *pflag.Flag) error {
	meaning, listed := unsetByZero[flag.Name]
	switch zero := flag.Value.String() == "0"; {
	case zero && flag.Name == "max-fee":
		return errZeroMaxFee
	case zero && listed && flag.DefValue == "0":
		c.warnf("--%s 0 %s", flag.Name, meaning)
	}
	return nil
}

// homeFlag resolves the home once, so that no command has to.
type homeFlag struct{ c *cli }

func (f homeFlag) Type() string   { return "string" }
func (f homeFlag) String() string { return f.c.home }

func (f homeFlag) Set(text string) error {
	f.c.home = f.c.path(text)
	return nil
}
