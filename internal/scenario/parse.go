package scenario

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/quintet-chain/quintet/internal/fault"
	"github.com/quintet-chain/quintet/internal/human"
	"github.com/quintet-chain/quintet/internal/source"
)

// Extension is that of a test file.
const Extension = ".txtar"

var normalize = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace

// Parse reads the script at a path, from its text. It may use the commands with
// the given first words. A mistake at one place is a [*source.Error].
func Parse(path, text string, commands []string) (*Script, error) {
	text = normalize(text)
	// In a plain file any text can be a name, even one that starts with a keyword.
	if !strings.EqualFold(filepath.Ext(path), Extension) {
		if script, err := newParser(&Script{Plain: true, path: path, text: text}, commands).parse(); err == nil {
			return script, nil
		}
	}
	p := newParser(&Script{path: path}, commands)
	if err := p.unpack(text); err != nil {
		return nil, err
	}
	return p.parse()
}

type parser struct {
	*Script
	commands []string

	block     *block          // nil in the set-up
	inSetup   map[string]bool // the variables that it sets
	variables map[string]bool // in scope
	ranOne    bool            // whether a command has come since the block began
	names     map[string]int  // of steps and tests → their offsets
	runs      int
}

func newParser(s *Script, commands []string) *parser {
	inSetup := map[string]bool{}
	return &parser{Script: s, commands: commands, inSetup: inSetup, variables: inSetup, names: map[string]int{}}
}

func (p *parser) mistake(offset int, format string, args ...any) error {
	return p.errorAt(ErrSyntax, offset, format, args...)
}

// trimMarkers drops the spaces after a file's marker, with which txtar would take it for text.
func trimMarkers(text string) (string, error) {
	var out strings.Builder
	out.Grow(len(text))
	markers := 0
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "-- ") {
			if marker := strings.TrimSpace(line); marker == "-- --" { // txtar panics on it
				return "", source.Errorf(ErrSyntax, out.String()+line, out.Len(), "a file needs a name, as in '-- name.rho --'")
			} else if strings.HasSuffix(marker[len("--"):], " --") {
				line, markers = marker+"\n", markers+1
			}
		}
		if markers > maxFiles {
			return "", source.Errorf(ErrSyntax, out.String()+line, out.Len(), "a script holds at most %d files", maxFiles)
		}
		out.WriteString(line)
	}
	return out.String(), nil
}

// unpack parts the script from its files.
func (p *parser) unpack(text string) error {
	text, err := trimMarkers(text)
	if err != nil {
		return err
	}
	archive := txtar.Parse([]byte(text))
	p.text = string(archive.Comment)
	offset, lines := len(p.text), strings.Count(p.text, "\n")
	for _, f := range archive.Files {
		name, problem := path.Clean(f.Name), ""
		clashes := func(other file) bool {
			return other.name == name || strings.HasPrefix(other.name, name+"/") || strings.HasPrefix(name, other.name+"/")
		}
		switch {
		case !filepath.IsLocal(name) || name == "." || len(name) > maxNameBytes:
			problem = "a file's name must be a relative path that stays in the folder, of at most " + strconv.Itoa(maxNameBytes) + " bytes"
		case slices.ContainsFunc(p.files, clashes):
			problem = "an earlier file or folder has this name"
		}
		if problem != "" {
			return source.Errorf(ErrSyntax, text, offset, "%s", problem)
		}
		p.files = append(p.files, file{name, f.Data, lines + 1})
		marker, _, _ := strings.Cut(text[min(offset, len(text)):], "\n")
		offset, lines = offset+len(marker)+1+len(f.Data), lines+1+strings.Count(string(f.Data), "\n")
	}
	return nil
}

func (p *parser) parse() (*Script, error) {
	if len(p.text) > maxScriptBytes {
		return nil, fmt.Errorf("its steps take more than %d MiB; put long texts in files", maxScriptBytes>>20)
	}
	lines, err := p.lines()
	if err != nil {
		return nil, err
	}
	for _, l := range lines {
		if err := p.line(l); err != nil {
			return nil, err
		}
	}
	if len(lines) == 0 {
		return nil, errors.New("it has no steps; write one a line, such as 'hello: rho run hello.rho'")
	}
	return p.Script, p.endBlock()
}

func (p *parser) line(l line) error {
	switch {
	case p.Plain && l.name == nil:
		return ErrSyntax
	case l.title != "":
		return p.beginTest(l)
	case l.name == nil && len(l.words) > 0 && l.words[0].String() == "sweep":
		return p.addSweep(l)
	case l.name == nil && len(l.words) == 0:
		return p.mistake(l.offset, "this line continues nothing")
	}
	st, err := p.step(l)
	if err != nil {
		return err
	}
	if p.block == nil {
		p.setup = append(p.setup, st)
		return p.claimName(st, nil)
	}
	if len(p.block.steps) > 0 && p.block.indented && !l.indented {
		return p.mistake(l.offset, "this line would belong to the test above; indent it, or move it before the first test if it is set-up")
	}
	p.block.steps, p.block.indented = append(p.block.steps, st), l.indented
	return nil
}

func (p *parser) step(l line) (st step, err error) {
	st = step{offset: l.offset, name: l.name, words: l.words}
	for _, w := range l.words {
		if err := p.checkVariables(w); err != nil {
			return st, err
		}
	}
	if l.name != nil && len(l.name.String()) > maxNameBytes {
		return st, p.badName(st)
	}
	if len(l.words) == 0 {
		return st, p.mistake(l.offset, "a command must follow the name, as in 'hello: rho run hello.rho'")
	}
	first := l.words[0].String()
	if p.Plain || first == "fails" || !slices.Contains(keywords, first) {
		p.ranOne = true
		return st, p.command(&st)
	}
	if l.name != nil {
		return st, p.mistake(l.offset, "only a command has gas to record, so %s takes no name", first)
	}
	st.words = l.words[1:]
	switch first {
	case "expect":
		st.verb = expectValue
		return st, p.expect(st)
	case "let":
		st.verb = letVariable
		return st, p.let(st)
	case "warp":
		st.verb = warpClock
		return st, checkArgument(p, st, "warp 24h", human.ParseDuration)
	case "mine":
		st.verb = mineBlocks
		return st, checkArgument(p, st, "mine 10", parseBlocks)
	}
	return st, p.mistake(l.offset, "a test needs a name, as in 'test refuses a stranger'")
}

func (p *parser) checkVariables(w word) error {
	for _, v := range w.variables() {
		if !p.variables[v.text] {
			return p.mistake(v.offset, "no sweep or let above sets $%.80s%s (single quotes keep a $ as it is)", v.text, source.Suggest(v.text, slices.Sorted(maps.Keys(p.variables))))
		}
	}
	return nil
}

func (p *parser) command(st *step) error {
	if !p.Plain && st.words[0].String() == "fails" {
		if len(st.words) < 3 {
			return p.mistake(st.words[0].offset, "write fails CODE COMMAND, as in 'fails PolicyDenied vault call desk order 5 --from carol'")
		}
		if err := p.checkCode(st.words[1]); err != nil {
			return err
		}
		st.fails, st.words = st.words[1].String(), st.words[2:]
	}
	if len(st.words) > 1 && st.words[0].String() == "quintet" {
		st.words = st.words[1:]
	}
	first := st.words[0].String()
	switch {
	case slices.Contains(p.commands, first) || p.Plain && strings.HasPrefix(first, "-"):
		return nil
	case strings.HasPrefix(first, "--"):
		return p.mistake(st.words[0].offset, "a file starts with a line like '-- name.rho --', not indented; to continue a command, end the line above with \\")
	}
	return p.mistake(st.words[0].offset, "%.40q is not a command that a script can run%s", first, source.Suggest(first, slices.Concat(keywords, p.commands)))
}

func (p *parser) checkCode(w word) error {
	code := w.String()
	var names []string
	for _, known := range fault.All() {
		names = append(names, known.Name)
	}
	if number, err := strconv.ParseUint(code, 10, 32); err == nil && number > 0 || slices.Contains(names, code) {
		return nil
	} else if slices.Contains(p.commands, code) {
		return p.mistake(w.offset, "name the code that the command must fail with, as in 'fails PolicyDenied %s …'; run it without fails to see the code", code)
	}
	hint := source.Suggest(code, names)
	if i := slices.IndexFunc(names, func(name string) bool { return len(code) > 3 && strings.HasSuffix(name, code) }); i >= 0 {
		hint = "; did you mean " + strconv.Quote(names[i]) + "?"
	}
	return p.mistake(w.offset, "%.40q is not the name or number of a result code%s", code, hint)
}

func (p *parser) expect(st step) error {
	switch count := len(st.words); {
	case !p.ranOne:
		return p.mistake(st.offset, "expect reads the result of a command, and none has come before it here")
	case count < 2:
		return p.mistake(st.offset, "write expect FIELD VALUE, as in 'expect stdout.0 5'")
	case count == 2 && slices.Contains(operators, st.words[1].String()):
		return p.mistake(st.words[1].offset, "a value must follow %s", st.words[1])
	case count > 2 && !slices.Contains(operators, st.words[1].String()):
		return p.mistake(st.words[1].offset, "put a value that has spaces in quotes; only one of %s may come before it", strings.Join(operators, " "))
	case count > 3:
		return p.mistake(st.words[2].offset, "put a value that has spaces in quotes")
	}
	return nil
}

func (p *parser) let(st step) error {
	switch {
	case len(st.words) != 2 || !isVariableName(st.words[0].String()):
		return p.mistake(st.offset, "write let NAME FIELD, as in 'let id job'")
	case !p.ranOne:
		return p.mistake(st.offset, "let reads the result of a command, and none has come before it here")
	}
	p.variables[st.words[0].String()] = true
	return nil
}

// checkArgument reads a step's one argument now, unless it has variables.
func checkArgument[T any](p *parser, st step, example string, parse func(string) (T, error)) error {
	if len(st.words) != 1 {
		return p.mistake(st.offset, "this takes one argument, as in '%s'", example)
	}
	if _, err := parse(st.words[0].String()); err != nil && len(st.words[0].variables()) == 0 {
		return p.mistake(st.words[0].offset, "%v", err)
	}
	return nil
}

func parseBlocks(text string) (int, error) {
	blocks, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return 0, errors.New("the number of blocks must be a whole number")
	}
	return int(blocks), nil
}
