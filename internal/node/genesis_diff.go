package node

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	cmtjson "github.com/cometbft/cometbft/libs/json"
	"github.com/cometbft/cometbft/types"
)

// compareGenesis describes the first value that differs, if any. Two documents
// are identical if their keys are also in the same order, which the first app
// hash depends on.
func compareGenesis(stored, given *types.GenesisDoc) (edit string, identical bool, err error) {
	oldText, oldValue, oldErr := flatten(stored)
	newText, newValue, newErr := flatten(given)
	if err := errors.Join(oldErr, newErr); err != nil {
		return "", false, err
	}
	return strings.TrimPrefix(difference("", oldValue, newValue), "."), bytes.Equal(oldText, newText), nil
}

// flatten returns a genesis as JSON without white space, and as a tree of values.
func flatten(doc *types.GenesisDoc) (text []byte, value any, err error) {
	encoded, err := cmtjson.Marshal(doc)
	if err != nil {
		return nil, nil, err
	}
	var compact bytes.Buffer
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.UseNumber() // a float would hide an edit of a large number
	err = errors.Join(json.Compact(&compact, encoded), decoder.Decode(&value))
	return compact.Bytes(), value, err
}

func difference(path string, was, is any) string {
	if reflect.DeepEqual(was, is) {
		return ""
	}
	switch was := was.(type) {
	case map[string]any:
		if is, ok := is.(map[string]any); ok {
			keys := slices.AppendSeq(slices.Collect(maps.Keys(was)), maps.Keys(is))
			slices.Sort(keys)
			if i := slices.Index(keys, "chain_id"); i > 0 { // it says the most
				keys[0], keys[i] = keys[i], keys[0]
			}
			for _, key := range keys {
				if found := difference(path+"."+key, was[key], is[key]); found != "" {
					return found
				}
			}
			return ""
		}
	case []any:
		if is, ok := is.([]any); ok {
			if len(was) != len(is) {
				return fmt.Sprintf("%s had %d entries and has %d", path, len(was), len(is))
			}
			for i := range was {
				if found := difference(fmt.Sprintf("%s[%d]", path, i), was[i], is[i]); found != "" {
					return found
				}
			}
			return ""
		}
	}
	return fmt.Sprintf("%s was %s and is %s", path, excerpt(was), excerpt(is))
}

func excerpt(value any) string {
	const longest = 60
	text, _ := json.Marshal(value) // it was decoded from JSON
	if runes := []rune(string(text)); len(runes) > longest {
		return string(runes[:longest]) + "…"
	}
	return string(text)
}
