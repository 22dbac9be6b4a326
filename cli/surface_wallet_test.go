package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/internal/testkit/golden"
	"github.com/quintet-chain/quintet/internal/walletapi"
)

// openAPI is the part of the wallet API's description that clients depend on.
type openAPI struct {
	Paths map[string]map[string]struct {
		OperationID string
		Parameters  []struct {
			Name, In string
			Required bool
			Schema   apiSchema
		}
		RequestBody apiBody
		Responses   map[string]apiBody
	}
	Components struct{ Schemas map[string]apiSchema }
}

type apiBody struct {
	Content map[string]struct{ Schema apiSchema }
}

type apiSchema struct {
	Ref        string `json:"$ref"`
	Type       json.RawMessage
	Items      *apiSchema
	Properties map[string]apiSchema
	Required   []string
	Enum       []string
}

// lines lists a schema, and all that is inside it and has no name of its own.
func (s apiSchema) lines(at string) []string {
	if s.Ref != "" {
		return []string{at + " " + path.Base(s.Ref)}
	}
	lines := []string{at + " " + cmp.Or(strings.ReplaceAll(string(s.Type), `"`, ""), "value")}
	for _, value := range s.Enum {
		lines = append(lines, at+" may be "+value)
	}
	if s.Items != nil {
		lines = append(lines, s.Items.lines(at+"[]")...)
	}
	for name, property := range s.Properties {
		lines = append(lines, property.lines(at+"."+name+optional(slices.Contains(s.Required, name)))...)
	}
	return lines
}

func optional(required bool) string {
	if required {
		return ""
	}
	return "?"
}

// Generated clients take their names from the operations and the schemas.
func TestTheWalletAPILosesNothing(t *testing.T) {
	var lines []string
	api := describeWalletAPI(t)
	for name, schema := range api.Components.Schemas {
		lines = append(lines, schema.lines(name)...)
	}
	for route, operations := range api.Paths {
		for method, operation := range operations {
			at := strings.ToUpper(method) + " " + route
			lines = append(lines, at+" is "+operation.OperationID)
			for _, p := range operation.Parameters {
				lines = append(lines, p.Schema.lines(fmt.Sprintf("%s takes %s %s%s", at, p.In, p.Name, optional(p.Required)))...)
			}
			for media, body := range operation.RequestBody.Content {
				lines = append(lines, body.Schema.lines(at+" takes "+media)...)
			}
			for status, response := range operation.Responses {
				for media, body := range response.Content {
					lines = append(lines, body.Schema.lines(at+" answers "+status+" "+media)...)
				}
			}
		}
	}
	golden.Promised(t, "testdata/wallet-api.txt", lines)
}

func describeWalletAPI(t *testing.T) (api openAPI) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	server, err := walletapi.Start(listener, walletapi.Config{Home: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = server.Close() }()
	response, err := http.Get(server.URL + "/v1/openapi.json")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&api); err != nil || len(api.Paths) == 0 {
		t.Fatalf("the description: %s, %v", response.Status, err)
	}
	return api
}
