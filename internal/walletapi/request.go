package walletapi

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"unicode/utf8"

	"github.com/quintet-chain/quintet/wallet"
)

// normalize leaves the library only what it reads correctly. It takes a badly
// escaped parameter for an absent one, and some Accept headers make it panic.
func normalize(r *http.Request) error {
	r.Header.Set("Content-Type", "application/json") // curl -d says otherwise
	r.Header.Del("Accept")
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return fmt.Errorf("%w: the query: %w; percent-encode its values", wallet.ErrRequest, err)
	}
	for name, values := range query {
		if len(values) > 1 && name != "slot" {
			return fmt.Errorf("%w: the query parameter %.80q is given twice", wallet.ErrRequest, name)
		}
	}
	r.URL.RawQuery = query.Encode()
	return nil
}

// decodeBody refuses what encoding/json would change in silence: it replaces bytes
// that are not UTF-8, and merges or overwrites the values of a repeated name.
func decodeBody(body []byte, into any) error {
	if !utf8.Valid(body) {
		return errors.New("it is not UTF-8")
	}
	walk := bodyWalk{Decoder: json.NewDecoder(bytes.NewReader(body))}
	walk.UseNumber()
	// Unmarshal names a mistake of syntax, and Valid bounds the depth of the walk.
	if json.Valid(body) {
		if err := walk.value(); err != nil {
			return err
		}
	}
	return json.Unmarshal(body, into)
}

type bodyWalk struct {
	*json.Decoder
	values int
}

func (w *bodyWalk) value() error {
	if w.values++; w.values > maxBodyValues {
		return fmt.Errorf("it has more than %d values", maxBodyValues)
	}
	first, err := w.Token()
	if _, nests := first.(json.Delim); !nests {
		return err
	}
	names := map[json.Token]bool{}
	for w.More() {
		if first == json.Delim('{') {
			name, err := w.Token()
			if err != nil {
				return err
			} else if names[name] {
				return fmt.Errorf("%.80q is given twice", name)
			}
			names[name] = true
		}
		if err := w.value(); err != nil {
			return err
		}
	}
	_, err = w.Token()
	return err
}
