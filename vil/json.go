package vil

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// valueJSON has one of its first five fields set. Labels are always numbers
// there; if any spells a ticker, the last two repeat them as people write them.
type valueJSON struct {
	Scalar  *literal  `json:"scalar,omitzero"`
	Label   *literal  `json:"label,omitzero"`
	Vector  []literal `json:"vector,omitzero"`
	Labels  []literal `json:"labels,omitzero"`
	Code    *literal  `json:"code,omitzero"`
	Ticker  *literal  `json:"ticker,omitzero"`
	Tickers []literal `json:"tickers,omitzero"`
}

// literal is the text of a JSON string or number, never rounded to a float.
type literal string

func (l *literal) UnmarshalJSON(data []byte) error {
	text := string(data)
	if data[0] == '"' {
		if err := json.Unmarshal(data, &text); err != nil {
			return err
		}
	} else if data[0] != '-' && (data[0] < '0' || data[0] > '9') {
		return badLiteral(text, "is neither a number nor a string")
	}
	*l = literal(strings.TrimSpace(text))
	return nil
}

func convertAll[To, From ~string](items []From) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = To(item)
	}
	return converted
}

// MarshalJSON writes {"scalar": "1.5"}, {"label": "51"}, {"vector": ["1.5"]},
// {"labels": ["51"]} or {"code": "0x…"}, with a further field "ticker" or
// "tickers" where labels spell any.
func (v Value) MarshalJSON() ([]byte, error) {
	items := convertAll[literal](v.Strings())
	var numbers []literal
	if labels := v.Labels(); labels != nil {
		numbers = make([]literal, len(labels))
		for i, label := range labels {
			numbers[i] = literal(label.Decimal())
		}
	}
	var out valueJSON
	switch v.kind {
	case KindScalar:
		out.Scalar = &items[0]
	case KindVector:
		out.Vector = items
	case KindCode:
		out.Code = &items[0]
	case KindLabel:
		if out.Label = &numbers[0]; numbers[0] != items[0] {
			out.Ticker = &items[0]
		}
	case KindLabels:
		if out.Labels = numbers; !slices.Equal(numbers, items) {
			out.Tickers = items
		}
	default:
		return nil, fmt.Errorf("%w: the zero Value has no JSON form", ErrValue)
	}
	return json.Marshal(out)
}

// UnmarshalJSON reads what [Value.MarshalJSON] writes. Items may also be JSON
// numbers, and labels may be tickers.
func (v *Value) UnmarshalJSON(data []byte) error {
	const forms = `write {"vector": [...]}, {"labels": [...]}, {"code": "0x..."}, {"scalar": ...} or {"label": ...}`
	var in valueJSON
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&in); err != nil {
		if _, mistyped := errors.AsType[*json.UnmarshalTypeError](err); mistyped {
			return fmt.Errorf("%w: %s", ErrValue, forms)
		}
		if errors.Is(err, ErrValue) {
			return err
		}
		return fmt.Errorf("%w: %w; %s", ErrValue, err, forms)
	}
	var found Value
	for _, field := range []struct {
		kind  Kind
		items []literal
	}{
		{KindScalar, alone(in.Scalar)}, {KindVector, in.Vector}, {KindCode, alone(in.Code)},
		{KindLabel, alone(in.Label)}, {KindLabel, alone(in.Ticker)},
		{KindLabels, in.Labels}, {KindLabels, in.Tickers},
	} {
		if field.items == nil {
			continue
		}
		value, err := ParseValue(field.kind, convertAll[string](field.items)...)
		if err != nil {
			return err
		}
		if found.kind != 0 && !found.Equal(value) {
			return fmt.Errorf("%w: its fields give different values; keep one", ErrValue)
		}
		found = value
	}
	if found.kind == 0 {
		return fmt.Errorf("%w: %s", ErrValue, forms)
	}
	*v = found
	return nil
}

func alone(item *literal) []literal {
	if item == nil {
		return nil
	}
	return []literal{*item}
}
