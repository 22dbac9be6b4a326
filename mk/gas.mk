.PHONY: gas gas-search gas-blocks gas-update

GAS_SCENARIOS := examples/gas/gas.scenarios
GAS_SEED ?= 1
GAS_MEDIAN ?= 0

gas: build ## Check the examples' gas, and write gas-report/ from a throwaway testnet
	bin/quintet gas snapshot $(GAS_SCENARIOS) --check
	QUINTET_NODE= bin/quintet gas report --quick --scenarios $(GAS_SCENARIOS) --out gas-report

gas-search: ## Breed programs that are slow for their gas, in each VM (GAS_SEED=1)
	go test ./internal/gastool/bench -run '^$$' -bench Search -benchtime 1x -seed $(GAS_SEED)

gas-blocks: ## Time blocks that are full of each VM's worst, on one core
	go test ./internal/gastool/bench -run '^$$' -bench Blocks -benchtime 1x -timeout 30m -median $(GAS_MEDIAN)

gas-update: build ## After a price changes, rewrite the schedule in docs/gas.md and the examples' snapshot
	QUINTET_UPDATE=1 go test ./gas -run TestDocsListTheSchedule
	bin/quintet gas snapshot $(GAS_SCENARIOS)
