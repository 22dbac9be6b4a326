export CGO_ENABLED ?= 0

.PHONY: build install testnet test lint

build: ## Build bin/quintet
	go build -o bin/quintet ./cmd/quintet

install: ## Install quintet into GOBIN
	go install ./cmd/quintet

testnet: build ## Run four validators until Ctrl-C
	bin/quintet testnet

test: ## Run every quick test, with real nodes
	go test ./...

lint: bin/golangci-lint ## Lint all code, tests too
	bin/golangci-lint run
	go vet ./...

bin/golangci-lint: tools/lint/go.mod
	go -C tools/lint build -o ../../$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

include $(wildcard mk/*.mk)
