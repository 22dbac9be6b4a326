package walletapi

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"path"
	"reflect"
	"strings"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/quintet-chain/quintet/vil"
)

const descriptionPath = "/v1/openapi.json"

// The library keeps these settings in variables of its own.
var configureLibrary = sync.OnceFunc(func() {
	huma.NewError, huma.DefaultArrayNullable, huma.ValidateStrictCasing = libraryProblem, false, true
})

func (s *Server) routes() http.Handler {
	configureLibrary()
	mux, schemas := http.NewServeMux(), huma.NewMapRegistry("#/components/schemas/", schemaName)
	schemas.RegisterTypeAlias(reflect.TypeFor[vil.Value](), reflect.TypeFor[Value]())
	api := humago.New(mux, huma.Config{
		OpenAPI: &huma.OpenAPI{
			OpenAPI: "3.1.0",
			Info:    &huma.Info{Title: "Quintet wallet API", Version: "1", Description: "Amounts are decimal strings in base units. Every request is safe to repeat."},
			Components: &huma.Components{
				Schemas: schemas, SecuritySchemes: map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}},
			},
			Security: []map[string][]string{{"token": {}}},
		},
		Formats:       map[string]huma.Format{"application/json": {Marshal: huma.DefaultJSONFormat.Marshal, Unmarshal: decodeBody}},
		DefaultFormat: "application/json", RejectUnknownQueryParameters: true,
	})
	const key, transaction = "/keys/{key}", "/keys/{key}/transactions/{id}"
	route(api, "PUT "+transaction, "sendTransaction", "Pay and call, at most once for this id, and wait for the block", s.putTransaction)
	route(api, "GET "+transaction, "getTransaction", "Tell what became of an id", s.getTransaction)
	route(api, "POST "+key+"/estimates", "estimate", "Simulate a transaction", s.estimate)
	route(api, "GET "+key+"/balances", "getBalances", "Sum a key's outputs by asset", s.balances)
	route(api, "GET "+key+"/address", "getAddress", "Give a key's address, with or without a reference", s.address)
	route(api, "GET "+key+"/history", "getHistory", "List payments, payouts and fees", s.history)
	route(api, "GET "+key+"/history/events", "followHistory", "Stream the history as server-sent events", s.events)
	route(api, "GET "+key+"/jobs/{job}", "getAnswer", "Show a job to its buyer, with the answer once there is one", s.answer)
	route(api, "GET /vaults", "listVaults", "List the vaults", s.vaults)
	route(api, "GET /vaults/{vault}", "getVault", "Show a vault with its slots, entry points and balances", s.vault)
	route(api, "GET /vaults/{vault}/slots", "getSlots", "Read slots at one height", s.slots)
	route(api, "GET /channels", "getChannel", "Read the messages that wait on a Rholang name", s.channel)
	route(api, "GET /datasets", "listDatasets", "List the datasets, without their columns", s.datasets)
	route(api, "GET /datasets/{dataset}", "getDataset", "Show a dataset", s.dataset)
	route(api, "GET /jobs", "listJobs", "List the latest jobs", s.jobs)
	route(api, "GET /jobs/{job}", "getJob", "Show a job", s.job)

	paths := api.OpenAPI().Paths
	sent := paths["/v1"+transaction].Put.Responses
	sent["202"] = &huma.Response{Description: "It is pending or unknown; repeat the request", Content: sent["200"].Content}
	paths["/v1"+key+"/history/events"].Get.Responses["200"] = &huma.Response{
		Description: "Events named entry, gap and error, whose data is an Entry, a WalletGap or a Problem",
		Content:     map[string]*huma.MediaType{"text/event-stream": {Schema: &huma.Schema{Type: huma.TypeString}}},
	}
	mux.HandleFunc("GET "+descriptionPath, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(api.OpenAPI()) // the caller has gone
	})
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		refuse(w, fmt.Errorf("%w: %.20s %.200q; see %s", ErrNoRoute, r.Method, r.URL.Path, descriptionPath))
	})
	return mux
}

func route[In, Out any](api huma.API, pattern, id, summary string, handle func(context.Context, *In) (*Out, error)) {
	method, path, _ := strings.Cut(pattern, " ")
	operation := huma.Operation{OperationID: id, Method: method, Path: "/v1" + path, Summary: summary, MaxBodyBytes: MaxBodyBytes + 1, BodyReadTimeout: time.Minute}
	huma.Register(api, operation, func(ctx context.Context, in *In) (*Out, error) {
		out, err := handle(ctx, in)
		if err != nil {
			return nil, newProblem(err, method == http.MethodGet)
		}
		return out, nil
	})
}

// reply is an answer with the status 200.
type reply[T any] struct{ Body T }

// schemaName puts the package before a type from elsewhere, as in VaultEntry.
func schemaName(t reflect.Type, hint string) string {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	name, from := huma.DefaultSchemaNamer(t, hint), path.Base(t.PkgPath())
	if from == "." || from == "walletapi" || from == "action" {
		return name
	}
	return strings.ToUpper(from[:1]) + from[1:] + name
}

// Value describes the JSON of a [vil.Value], which has one of the first five fields.
type Value struct {
	Scalar  string   `json:"scalar,omitempty"`
	Label   string   `json:"label,omitempty"`
	Vector  []string `json:"vector,omitempty"`
	Labels  []string `json:"labels,omitempty"`
	Code    string   `json:"code,omitempty"`
	Ticker  string   `json:"ticker,omitempty" doc:"The label as text, if it spells any."`
	Tickers []string `json:"tickers,omitempty"`
}
