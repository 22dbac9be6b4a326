.PHONY: race-rholang

race-rholang: ## Test the concurrent tuple space and the parallel machine under the race detector
	CGO_ENABLED=1 go test -race ./rholang/... ./examples/rholang
