package cli

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/rholang"
)

// rhoParams is the flag --param, over all the files of a command.
type rhoParams struct {
	given  []string
	values map[string]rholang.Value
	used   []string
}

func addRhoParams(cmd *cobra.Command) *rhoParams {
	p := new(rhoParams)
	cmd.Flags().StringArrayVar(&p.given, "param", nil, "give $NAME a value: `NAME=VALUE`, a literal such as 5, true or [1, 2], or else a string; repeatable")
	return p
}

// fillRhoParams decodes source text, and puts the parameters in it.
func (c *cli) fillRhoParams(data []byte, p *rhoParams) (string, error) {
	text, err := source.Decode(data)
	if err != nil {
		return "", err
	}
	if p.values == nil {
		p.values = map[string]rholang.Value{}
		for _, param := range p.given {
			name, value, ok := strings.Cut(param, "=")
			name = strings.TrimPrefix(name, "$")
			if _, repeated := p.values[name]; !ok || repeated {
				return "", fmt.Errorf("--param %.80q: write NAME=VALUE, once for each name", param)
			}
			p.values[name] = c.rhoParamValue(name, value)
		}
	}
	text, used, err := rholang.Fill(text, p.values)
	p.used = append(p.used, used...)
	return text, err
}

// rhoLiteral matches text that is meant as a literal. Digits with a leading zero
// are not, as a number would lose it.
var rhoLiteral = regexp.MustCompile(`(?s)^(0|-?[1-9]\d*|true|false|Nil|".*"|\[.*\]|\{.*\}|(Set|BigInt)?\(.*\)|` + "`.*`)$")

func (c *cli) rhoParamValue(name, text string) rholang.Value {
	literal := text
	if strings.HasPrefix(text, "rho:id:") { // a shell strips the backquotes
		literal = "`" + text + "`"
	}
	if rhoLiteral.MatchString(literal) {
		value, err := rholang.ParseValue(literal)
		if err == nil {
			return value
		}
		cause, _, _ := strings.Cut(err.Error(), "\n")
		c.warnf("--param %s is taken as a string, since it is no literal (%s)", name, cause)
	}
	return rholang.String(text)
}

// checkUsed refuses a parameter that no file named.
func (p *rhoParams) checkUsed() error {
	if p.values == nil && len(p.given) > 0 {
		return usageError(fmt.Errorf("--param %.80q cannot change a compiled program", p.given[0]))
	}
	for _, name := range slices.Sorted(maps.Keys(p.values)) {
		if !slices.Contains(p.used, name) {
			return usageError(fmt.Errorf("--param %.80s: the program has no $%.80[1]s outside strings and comments%s", name, source.Suggest(name, p.used)))
		}
	}
	return nil
}
