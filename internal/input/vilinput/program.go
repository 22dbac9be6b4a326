package vilinput

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/vil"
)

var hexPattern = regexp.MustCompile(`^0x[0-9a-fA-F]*$`)

// IsHex reports whether an argument is itself code, and not a file's name.
func IsHex(arg string) bool { return hexPattern.MatchString(arg) }

// HoldsProgram reports whether a file's name says that it is a program.
func HoldsProgram(path string) bool {
	return strings.EqualFold(filepath.Ext(path), ".vil") || filepath.Ext(path) == ".bin"
}

// ReadProgram takes a file's content as assembly, or as bytecode, raw or in hexadecimal.
func ReadProgram(path string, data []byte, params []string) (vil.Program, error) {
	if code, wasHex, err := FromHex(data); wasHex || filepath.Ext(path) == ".bin" {
		return vil.Program{Code: code}, err
	}
	var program vil.Program
	text, err := source.Decode(data)
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	} else {
		program, err = Assemble(path, text, params)
	}
	if len(program.Code) == 0 && isBytecode(path, data) {
		return vil.Program{Code: data}, nil
	}
	return program, err
}

// Assemble takes each parameter as NAME=VALUE.
func Assemble(path, text string, assignments []string) (vil.Program, error) {
	params := map[string]string{}
	for _, param := range assignments {
		name, value, ok := strings.Cut(param, "=")
		if _, repeated := params[name]; !ok || repeated {
			return vil.Program{}, fmt.Errorf("--param %q: give each parameter once, as NAME=VALUE", param)
		}
		params[name] = value
	}
	program, err := vil.Assemble(text, params)
	if syntax, ok := errors.AsType[*vil.SyntaxError](err); ok && strings.HasSuffix(syntax.Message, "has no value") {
		syntax.Message += "; give it with --param NAME=VALUE, or put a ticker or slot name in double quotes"
	}
	if err != nil {
		return vil.Program{}, fmt.Errorf("%s: %w", path, err)
	}
	return program, nil
}

// FromHex decodes text that starts with 0x, which no bytecode does, and
// returns other data as it is.
func FromHex(data []byte) (code []byte, wasHex bool, err error) {
	text, err := source.Decode(data)
	if text = strings.TrimSpace(text); err != nil || !strings.HasPrefix(text, "0x") {
		return data, false, nil
	}
	value, err := vil.ParseValue(vil.KindCode, text)
	return value.Bytes(), true, err
}

// isBytecode judges a file that does not assemble.
func isBytecode(path string, data []byte) bool {
	isUTF16 := bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff"))
	hasControl := slices.ContainsFunc(data, func(b byte) bool { return b < '\t' })
	return hasControl && !isUTF16 || vil.Check(data) == nil && !strings.EqualFold(filepath.Ext(path), ".vil")
}
