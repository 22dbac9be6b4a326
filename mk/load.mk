.PHONY: bench-load

# BINARY=bin/quintet-release measures the protocol 1 release.
BINARY ?= bin/quintet
LOAD_FILE ?= $(BINARY).load
LOAD_COUNT ?= 33500
VALIDATORS ?= 1
UTXOS ?= 0
RATE ?= 0

# The file keeps its payments, so only the first run proves them.
bench-load: build $(filter %-release,$(BINARY)) ## Send a saved load to a new testnet (VALIDATORS, UTXOS, RATE, LOAD_COUNT, BINARY)
	$(BINARY) load prepare $(LOAD_FILE) --count $(LOAD_COUNT)
	@set -e; home=$$(mktemp -d); trap 'rm -rf "$$home"' EXIT; \
	$(BINARY) load init $(LOAD_FILE) --home "$$home" --validators $(VALIDATORS) --utxos $(UTXOS) >/dev/null; \
	$(BINARY) testnet --home "$$home" --base-port 0 >/dev/null & testnet=$$!; \
	trap 'kill $$testnet; wait $$testnet; rm -rf "$$home"' EXIT; trap 'exit 1' INT TERM; \
	until [ -f "$$home/testnet.json" ]; do kill -0 $$testnet; sleep 1; done; \
	$(BINARY) load --file $(LOAD_FILE) --home "$$home" --count $(LOAD_COUNT) --rate $(RATE)
