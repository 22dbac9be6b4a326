package vilinput

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/quintet-chain/quintet/internal/source"
	"github.com/quintet-chain/quintet/vil"
)

const (
	maxColumns = 1024 // fields of a record
	// maxJSONValues is as many amounts as fit the memory of one run.
	maxJSONValues = 1 << 23
)

// fromJSON reads any of these forms:
//
//	{"1": {"vector": [1.5]}, "market": ["BTC"]}   slots, perhaps within "slots"
//	{"vector": [1.5]} or [1.5]                    one value, without a name
//	[{"asset": "BTC", "price": 1.5}]              a table, or one record a line
//	{"BTC": 1.5}                                  a table of "labels" and "amounts"
func fromJSON(text string, o Options) ([]Entry, error) {
	if source.JSONValues(text) > maxJSONValues {
		return nil, fmt.Errorf("the JSON has more than %d values", maxJSONValues)
	}
	documents, err := splitDocuments(text)
	if err != nil {
		return nil, err
	}
	switch document := documents[0]; {
	case len(documents) > 1:
		return fromRecords(documents, o)
	case document[0] == '{':
		return fromObject(document, o)
	case document[0] == '[':
		if items := itemsOf(document); len(items) > 0 && items[0][0] == '{' {
			return fromRecords(items, o)
		}
		value, err := fromList("", document, o)
		return []Entry{{Value: value}}, err
	}
	return nil, errors.New(`expected a JSON object such as {"1": {"vector": ["1.5"]}}, or an array`)
}

// splitDocuments checks the syntax, on which the other functions rely.
func splitDocuments(text string) ([]json.RawMessage, error) {
	var documents []json.RawMessage
	for decoder := json.NewDecoder(strings.NewReader(text)); ; {
		var document json.RawMessage
		err := decoder.Decode(&document)
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, source.Errorf(vil.ErrValue, text, int(syntax.Offset)-1, "not JSON: %v", err)
		}
		switch {
		case errors.Is(err, io.EOF) && len(documents) == 0:
			return nil, errors.New("the file is empty")
		case errors.Is(err, io.EOF):
			return documents, nil
		case len(documents) == vil.MaxItems:
			return nil, fmt.Errorf("the file has more than the %d records that a slot holds", vil.MaxItems)
		case err != nil:
			return nil, source.Errorf(vil.ErrValue, text, len(text), "the JSON ends before its brackets close")
		}
		documents = append(documents, document)
	}
}

func itemsOf(array json.RawMessage) (items []json.RawMessage) {
	_ = json.Unmarshal(array, &items) // it is a valid array
	return items
}

type member struct {
	key   string
	value json.RawMessage
}

// membersOf keeps the order of an object, and refuses a repeated key where
// the standard decoder would drop a value.
func membersOf(object json.RawMessage) ([]member, error) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if start, _ := decoder.Token(); start != json.Delim('{') {
		return nil, fmt.Errorf("%.40s is not an object", object)
	}
	var members []member
	for seen := map[string]bool{}; decoder.More(); {
		token, _ := decoder.Token()
		key, _ := token.(string)
		m := member{key: strings.TrimSpace(key)}
		if err := decoder.Decode(&m.value); err != nil {
			return nil, err
		}
		if seen[m.key] {
			return nil, fmt.Errorf("the key %.64q appears twice", m.key)
		}
		seen[m.key], members = true, append(members, m)
	}
	return members, nil
}

func isCompound(value json.RawMessage) bool { return value[0] == '{' || value[0] == '[' }

// cellOf returns a number with all its digits, and nothing for null.
func cellOf(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return strings.TrimSpace(text)
}

func fromObject(object json.RawMessage, o Options) ([]Entry, error) {
	members, err := membersOf(object)
	if err != nil || len(members) == 0 {
		return nil, err
	}
	var single vil.Value
	if i := slices.IndexFunc(members, func(m member) bool { return m.key == "slots" }); i >= 0 &&
		members[i].value[0] == '{' && single.UnmarshalJSON(members[i].value) != nil {
		if err := reportDialect(members, o); err != nil {
			return nil, err
		}
		return fromObject(members[i].value, o)
	}
	if single.UnmarshalJSON(object) == nil {
		return []Entry{{Value: single}}, nil
	}
	if !slices.ContainsFunc(members, func(m member) bool { return isCompound(m.value) }) {
		return fromPairs(members, o)
	}
	entries := make([]Entry, len(members))
	for i, m := range members {
		if entries[i].Name = m.key; m.value[0] == '[' {
			entries[i].Value, err = fromList(m.key, m.value, o)
		} else {
			err = entries[i].Value.UnmarshalJSON(m.value)
		}
		if err != nil {
			return nil, fmt.Errorf("%.64q: %w", m.key, err)
		}
	}
	return entries, nil
}

// reportDialect reads what "vault get" and "vil run" save beside their slots.
func reportDialect(members []member, o Options) error {
	i := slices.IndexFunc(members, func(m member) bool { return m.key == "dialect" })
	if i < 0 || o.Dialect == nil {
		return nil
	}
	var dialect vil.Dialect
	if err := dialect.UnmarshalText([]byte(cellOf(members[i].value))); err != nil {
		return err
	}
	o.Dialect(dialect)
	return nil
}

func fromList(name string, array json.RawMessage, o Options) (vil.Value, error) {
	list := column{heading: name}
	for _, item := range itemsOf(array) {
		list.cells = append(list.cells, cellOf(item))
	}
	if named(o.Labels, name) || list.isNamedForLabels() || list.holdsTickers() {
		return vil.ParseValue(vil.KindLabels, list.cells...)
	}
	return vil.ParseValue(vil.KindVector, list.cells...)
}

func fromPairs(members []member, o Options) ([]Entry, error) {
	labels, amounts := &column{heading: "labels", numbers: plainNumbers}, &column{heading: "amounts", numbers: plainNumbers}
	g := grid{columns: []*column{labels, amounts}, rowWord: "key"}
	for i, m := range members {
		g.rows, labels.cells, amounts.cells = append(g.rows, i+1), append(labels.cells, m.key), append(amounts.cells, cellOf(m.value))
	}
	o.Labels = []string{labels.heading}
	return g.entries(o)
}

func fromRecords(records []json.RawMessage, o Options) ([]Entry, error) {
	g := grid{rowWord: "record"}
	byHeading := map[string]*column{}
	for i, record := range records {
		members, err := membersOf(record)
		if err != nil {
			return nil, fmt.Errorf("record %d: %w", i+1, err)
		}
		g.rows = append(g.rows, i+1)
		for _, m := range members {
			c := byHeading[m.key]
			if c == nil {
				c = &column{heading: m.key, numbers: plainNumbers}
				if byHeading[m.key], g.columns = c, append(g.columns, c); len(g.columns) > maxColumns {
					return nil, fmt.Errorf("the records have more than %d fields", maxColumns)
				}
			}
			if len(c.cells) == i {
				c.cells = append(c.cells, cellOf(m.value))
			}
		}
	}
	for _, c := range g.columns {
		if len(c.cells) < len(records) && (o.Columns == nil || named(o.Columns, c.heading)) {
			return nil, fmt.Errorf("record %d has no %.64q; --columns chooses the fields to read", len(c.cells)+1, c.heading)
		}
	}
	g.columns = slices.DeleteFunc(g.columns, func(c *column) bool { return len(c.cells) < len(records) })
	return g.entries(o)
}
