export CGO_ENABLED ?= 0

.PHONY: build install testnet test lint update help

build: ## Build bin/quintet
	go build -o bin/quintet ./cmd/quintet

install: ## Install quintet into GOBIN
	go install ./cmd/quintet

testnet: build ## Run four validators until Ctrl-C
	bin/quintet testnet

test: ## Run every quick test, with real nodes
	go test ./...

lint: bin/golangci-lint ## Lint all Go code, tests too
	set -e; for module in . bench/cedar internal/crypto/curve/gen internal/crypto/rns/gen; do \
		(cd $$module && "$(CURDIR)/bin/golangci-lint" run && go vet ./...); \
	done
	bin/golangci-lint run --build-tags purego ./internal/crypto/curve/... ./internal/crypto/transcript ./internal/crypto/rns

bin/golangci-lint: tools/lint/go.mod
	go -C tools/lint build -o ../../$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

update: ## Refresh the generated docs and the lists of what is promised
	QUINTET_UPDATE=1 go test ./cli ./internal/testkit/compat -run 'LosesNothing|KeptAndDocumented|StoredHomes'

help: ## List the targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /|/' | sort | awk -F'|' '{printf "%-18s %s\n", $$1, $$2}'

include $(wildcard mk/*.mk)
