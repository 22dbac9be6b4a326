package scenario

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
)

var operators = []string{"==", "!=", "<", "<=", ">", ">=", "contains"}

// value is JSON, which is decoded only as far as it is looked into.
type value []byte

func (v value) fields() (fields map[string]json.RawMessage, ok bool) {
	ok = json.Unmarshal(v, &fields) == nil && fields != nil
	return fields, ok
}

func (v value) items() (items []json.RawMessage, ok bool) {
	ok = json.Unmarshal(v, &items) == nil && items != nil
	return items, ok
}

// String is a string's own text, and the JSON of anything else.
func (v value) String() (text string) {
	if !bytes.HasPrefix(v, []byte(`"`)) || json.Unmarshal(v, &text) != nil {
		return string(bytes.TrimSpace(v))
	}
	return text
}

// at follows a path of keys and indexes, joined by dots.
func (v value) at(path string) (value, error) {
	for rest := strings.Split(path, "."); len(rest) > 0; {
		next, used, problem := v.child(rest)
		if problem != "" {
			return nil, fmt.Errorf("the result has no %.80s: %s", path, problem)
		}
		v, rest = next, rest[used:]
	}
	return v, nil
}

// maxKeyDots bounds the search for a key that has dots of its own.
const maxKeyDots = 8

func (v value) child(path []string) (child value, used int, problem string) {
	if fields, ok := v.fields(); ok {
		for used = 1; used <= min(len(path), 1+maxKeyDots); used++ {
			if found, ok := fields[strings.Join(path[:used], ".")]; ok {
				return value(found), used, ""
			}
		}
		if path[0] == "length" {
			return value(strconv.Itoa(len(fields))), 1, ""
		}
		keys := slices.Sorted(maps.Keys(fields))
		return nil, 0, fmt.Sprintf("%.80q is not among %.400s%s", path[0], "{"+strings.Join(keys, ", ")+"}", source.Suggest(path[0], keys))
	}
	items, ok := v.items()
	index, err := strconv.Atoi(path[0])
	if index < 0 {
		index += len(items)
	}
	switch {
	case !ok:
		return nil, 0, fmt.Sprintf("%.200s has no parts", v)
	case path[0] == "length":
		return value(strconv.Itoa(len(items))), 1, ""
	case err != nil || index < 0 || index >= len(items):
		return nil, 0, fmt.Sprintf("the list is %.400s, and its items count from 0", v)
	}
	return value(items[index]), 1, ""
}

// decimal leaves out leading zeros, with which digits are an id.
var decimal = regexp.MustCompile(`^-?(0|[1-9]\d{0,999})(\.\d{1,999})?$`)

func compareNumbers(a, b string) (order int, ok bool) {
	if !decimal.MatchString(a) || !decimal.MatchString(b) {
		return 0, false
	}
	x, _ := new(big.Rat).SetString(a)
	y, _ := new(big.Rat).SetString(b)
	return x.Cmp(y), true
}

// equals compares numbers by their worth, and lists and objects part by part.
func (v value) equals(want string) bool {
	same := func(got, want json.RawMessage) bool { return value(got).equals(value(want).String()) }
	if items, ok := v.items(); ok {
		wanted, ok := value(want).items()
		return ok && slices.EqualFunc(items, wanted, same)
	}
	if fields, ok := v.fields(); ok {
		wanted, ok := value(want).fields()
		return ok && maps.EqualFunc(fields, wanted, same)
	}
	order, numeric := compareNumbers(v.String(), want)
	return numeric && order == 0 || v.String() == want
}

func (v value) contains(want string) bool {
	if items, ok := v.items(); ok {
		return slices.ContainsFunc(items, func(item json.RawMessage) bool { return value(item).equals(want) })
	}
	if fields, ok := v.fields(); ok {
		return fields[want] != nil
	}
	return strings.Contains(v.String(), want)
}

// check carries out expect FIELD [OPERATOR] VALUE.
func (v value) check(args []string) error {
	path, operator, want := args[0], "==", args[len(args)-1]
	if len(args) == 3 {
		operator = args[1]
	}
	got, err := v.at(path)
	if err != nil {
		return err
	}
	var holds bool
	switch order, numeric := compareNumbers(got.String(), want); {
	case operator == "==" || operator == "!=":
		holds = got.equals(want) == (operator == "==")
	case operator == "contains":
		holds = got.contains(want)
	case !numeric:
		return fmt.Errorf("%s compares decimal numbers, not %.200q and %.200q", operator, got, want)
	default:
		holds = order == 0 && len(operator) == 2 || order < 0 && operator[0] == '<' || order > 0 && operator[0] == '>'
	}
	if holds {
		return nil
	}
	hint := ""
	if got.String() == `"`+want+`"` {
		hint = fmt.Sprintf("\n  to keep the double quotes, write '%.200s'", got)
	}
	if operator != "==" {
		want = operator + " " + want
	}
	return fmt.Errorf("%.80s is not as expected\n  want: %.2000s\n  got:  %.2000s%s", path, want, got, hint)
}
