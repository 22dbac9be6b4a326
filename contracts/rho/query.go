package rho

import (
	"encoding/json"
	"fmt"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/gas"
	"github.com/quintet-chain/quintet/rholang"
)

// QueryRead takes a name as Rholang text, and answers with a [Channel] in JSON.
const QueryRead = "read"

// Channel is what waits on a name.
type Channel struct {
	Messages []Message `json:"messages"` // oldest first
}

// Message is a waiting send. Its values are text, as stdout prints them.
type Message struct {
	Values     []string `json:"values"`
	Persistent bool     `json:"persistent"`
}

// Reader reads the tuple space through a function that returns the contract's
// stored value for a key, or nil.
type Reader func(key string) ([]byte, error)

// Channel returns the messages on a name, as [rholang.Space.Read] does.
func (get Reader) Channel(name string, meter *gas.Meter) (Channel, error) {
	messages, err := rholang.OpenSpace(storage{get: get}).Read(name, meter)
	channel := Channel{Messages: make([]Message, len(messages))}
	for i, message := range messages {
		values := make([]string, len(message.Values))
		for j, value := range message.Values {
			values[j] = value.String()
		}
		channel.Messages[i] = Message{values, message.Persistent}
	}
	return channel, err
}

func (contract) Query(ctx *contracts.Context, method string, args []byte) ([]byte, error) {
	if method != QueryRead {
		return nil, fmt.Errorf("%w %.64q; the only query is %q", contracts.ErrUnknownMethod, method, QueryRead)
	}
	channel, err := Reader(ctx.Get).Channel(string(args), ctx.Meter())
	if err != nil {
		return nil, err
	}
	return json.Marshal(channel)
}
