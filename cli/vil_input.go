package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/action"
	"github.com/quintet-chain/quintet/internal/input/vilinput"
	"github.com/quintet-chain/quintet/vil"
)

// vilInput holds the flags that say how to read programs, slots and arguments.
type vilInput struct {
	params []string
	csv    csvFlags
	layout vilinput.Options
	vault  string // whose labels key=NAME stands for
	saved  []savedDialect
}

func (in *vilInput) bindParams(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&in.params, "param", nil, "give a parameter of the program as `NAME=VALUE`; repeatable")
}

func (in *vilInput) bindTables(cmd *cobra.Command) {
	in.csv.bind(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&in.layout.Columns, "columns", nil, "read only these columns of a table, in this order")
	flags.StringSliceVar(&in.layout.Labels, "labels", nil, "the columns that hold labels (default: detected)")
	flags.BoolVar(&in.layout.KeepOrder, "keep-order", false, "do not sort a table's rows by label")
}

func (in *vilInput) bind(cmd *cobra.Command) {
	in.bindParams(cmd)
	in.bindTables(cmd)
}

// readVILCode reads a file, unless the argument is itself hexadecimal code.
func (c *cli) readVILCode(arg string) ([]byte, error) {
	if vilinput.IsHex(arg) {
		return []byte(arg), nil
	}
	return c.readFile(arg)
}

// readVILProgram takes assembly, or bytecode, raw or in hexadecimal.
func (c *cli) readVILProgram(path string, in *vilInput) (vil.Program, error) {
	data, err := c.readVILCode(path)
	if err != nil {
		return vil.Program{}, err
	}
	program, err := vilinput.ReadProgram(path, data, in.params)
	c.probe.Compiled(c.path(path), program)
	return program, err
}

// readVILEntries reads a program as code named after its file, and anything
// else as JSON or CSV.
func (c *cli) readVILEntries(path string, in *vilInput) ([]vilinput.Entry, error) {
	extension := filepath.Ext(path)
	if vilinput.HoldsProgram(path) {
		program, err := c.readVILProgram(path, in)
		name := strings.TrimSuffix(filepath.Base(path), extension)
		return []vilinput.Entry{{Name: name, Value: vil.CodeValue(program.Code)}}, err
	}
	data, err := c.readFile(path)
	if err != nil {
		return nil, err
	}
	layout := in.layout
	layout.Note = func(format string, args ...any) { c.notef("%s: %s", path, fmt.Sprintf(format, args...)) }
	layout.Warn = func(format string, args ...any) { c.warnf("%s: %s", path, fmt.Sprintf(format, args...)) }
	layout.Dialect = func(dialect vil.Dialect) { in.saved = append(in.saved, savedDialect{path, dialect}) }
	entries, err := vilinput.Read(data, strings.EqualFold(extension, ".json"), in.csv.options, layout)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return entries, nil
}

// readVILSlots reads each [SLOT,...=]FILE, or the programs in a folder.
func (c *cli) readVILSlots(args []string, in *vilInput) (vil.Slots, error) {
	slots, origins := vil.Slots{}, map[vil.SlotID]string{}
	for _, arg := range c.vilExpandFolders(args) {
		path, names := c.vilSplitNames(arg)
		entries, err := c.readVILEntries(path, in)
		if err != nil {
			return nil, err
		}
		if names != nil && len(names) != len(entries) {
			return nil, fmt.Errorf("%s holds %d values, and %d slots are named for them", path, len(entries), len(names))
		}
		for i, entry := range entries {
			if names != nil {
				entry.Name = strings.TrimSpace(names[i])
			}
			id, err := entry.Slot()
			switch {
			case err != nil:
				return nil, fmt.Errorf("%s: %w; name its slots yourself, as in SLOT,SLOT=%s", path, err, path)
			case !entry.Value.Kind().InSlot():
				return nil, fmt.Errorf("%s: slot %s: a slot holds a vector, labels or code, not a %s", path, id, entry.Value.Kind())
			case origins[id] != "":
				return nil, fmt.Errorf("%s: slot %s is given twice, first in %s", path, id, origins[id])
			}
			slots[id], origins[id] = entry.Value, path
		}
	}
	return slots, nil
}

func (c *cli) vilExpandFolders(args []string) (expanded []string) {
	for _, arg := range args {
		before := len(expanded)
		files, _ := os.ReadDir(c.path(arg)) // anything but a folder of programs is reported when it is read
		for _, file := range files {
			if filepath.Ext(file.Name()) == ".vil" {
				expanded = append(expanded, filepath.Join(arg, file.Name()))
			}
		}
		if len(expanded) == before {
			expanded = append(expanded, arg)
		}
	}
	return expanded
}

func (c *cli) vilSplitNames(arg string) (path string, names []string) {
	prefix, path, named := strings.Cut(arg, "=")
	if _, err := os.Stat(c.path(arg)); err == nil || !named {
		return arg, nil
	}
	return path, strings.Split(prefix, ",")
}

const vilArgsHelp = `Arguments make the initial stack, bottom first:

  1.5               a scalar
  vector:1,2.5      a vector; also '[1,2.5]'
  label:BTC         a label
  labels:BTC,ETH    labels
  key=bob           the label by which a vault knows that key, also within labels
  @FILE             each value or column of a JSON or CSV file`

// readVILArgs parses arguments. Where their kinds are known, they need no prefix.
func (c *cli) readVILArgs(args []string, kinds []vil.Kind, in *vilInput) ([]vil.Value, error) {
	var values []vil.Value
	for _, arg := range args {
		if path, isFile := strings.CutPrefix(arg, "@"); isFile {
			entries, err := c.readVILEntries(path, in)
			if err != nil {
				return nil, err
			}
			for _, entry := range entries {
				values = append(values, entry.Value)
			}
			continue
		}
		kind := vil.KindScalar
		if len(values) < len(kinds) {
			kind = kinds[len(values)]
		}
		value, err := action.VaultArg(in.vault, arg, kind, c.identity)
		if err != nil {
			return nil, fmt.Errorf("argument %d: %w; --help shows how to write arguments", len(values)+1, err)
		}
		values = append(values, value)
	}
	return values, nil
}
