package load

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/quintet-chain/quintet/client"
)

// connections is how many requests one node is given at once, which lets it
// verify a full batch on each of two cores.
const connections = 128

var poster = &http.Client{
	Timeout: 30 * time.Second,
	Transport: &http.Transport{
		Proxy: http.ProxyFromEnvironment, DisableCompression: true, WriteBufferSize: 8 << 10,
		MaxIdleConnsPerHost: connections, IdleConnTimeout: 5 * time.Second,
	},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// submit is [client.Client.Submit] with a faster first try. That one waits for a
// busy node and explains a refusal, so it takes over whenever the try fails.
func submit(ctx context.Context, node *client.Client, raw []byte) error {
	if post(ctx, node.URL(), raw) {
		return nil
	}
	_, err := node.Submit(ctx, raw)
	return err
}

// post reports whether the node admitted a transaction. It sends a form, since
// JSON-RPC scans the same bytes several times over at each end.
func post(ctx context.Context, url string, raw []byte) bool {
	form := hex.AppendEncode(append(make([]byte, 0, 2*len(raw)+8), "tx=0x"...), raw)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, strings.TrimSuffix(url, "/")+"/broadcast_tx_sync", bytes.NewReader(form))
	if err != nil {
		return false
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := poster.Do(request)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	var answer struct {
		Result struct{ Code *uint32 }
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, 64<<10))
	return err == nil && json.Unmarshal(body, &answer) == nil && answer.Result.Code != nil && *answer.Result.Code == 0
}
