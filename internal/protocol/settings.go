package protocol

import (
	"encoding/json"
	"fmt"
	"maps"
)

// SettingsKey is where the state tree holds a chain's [Settings].
const SettingsKey = "app/chain"

// Settings are a chain's id, parameters and protocol version. The parameters
// stay the JSON that the genesis gave. Encoding them from a struct would change
// an old chain's hashes whenever a release added a field or a price.
type Settings struct {
	ChainID string                     `json:"chain_id"`
	Params  map[string]json.RawMessage `json:"params"`
	Version uint64                     `json:"protocol,omitempty"`
}

// DecodeSettings reads what [Settings.Encode] wrote.
func DecodeSettings(stored []byte) (*Settings, error) {
	s := &Settings{Version: 1}
	if err := json.Unmarshal(stored, s); err != nil {
		return nil, fmt.Errorf("reading the chain's parameters: %w", err)
	}
	return s, nil
}

// Encode returns the stored form, in which version 1 goes unsaid.
func (s *Settings) Encode() ([]byte, error) {
	stored := *s
	if stored.Version == 1 {
		stored.Version = 0
	}
	return json.Marshal(stored)
}

// Clone returns a copy that can be edited.
func (s *Settings) Clone() *Settings {
	return &Settings{ChainID: s.ChainID, Params: maps.Clone(s.Params), Version: s.Version}
}

// DecodeParams reads the parameters into the struct that has their fields.
func DecodeParams[Params any](s *Settings) (params Params, err error) {
	encoded, err := json.Marshal(s.Params)
	if err == nil {
		err = json.Unmarshal(encoded, &params)
	}
	if err != nil {
		return params, fmt.Errorf("reading the chain's parameters: %w", err)
	}
	return params, nil
}
