.PHONY: bench-load

LOAD_FILE ?= bin/payments.load
LOAD_COUNT ?= 33500
VALIDATORS ?= 1
UTXOS ?= 0
RATE ?= 0

# The file keeps its payments, so only the first run proves them.
bench-load: build ## Send a saved load to a new testnet (VALIDATORS, UTXOS, RATE, LOAD_COUNT)
	bin/quintet load prepare $(LOAD_FILE) --count $(LOAD_COUNT)
	@set -e; home=$$(mktemp -d); trap 'rm -rf "$$home"' EXIT; \
	bin/quintet load init $(LOAD_FILE) --home "$$home" --validators $(VALIDATORS) --utxos $(UTXOS) >/dev/null; \
	bin/quintet testnet --home "$$home" --base-port 0 >/dev/null & testnet=$$!; \
	trap 'kill $$testnet; wait $$testnet; rm -rf "$$home"' EXIT; trap 'exit 1' INT TERM; \
	until [ -f "$$home/testnet.json" ]; do kill -0 $$testnet; sleep 1; done; \
	bin/quintet load --file $(LOAD_FILE) --home "$$home" --count $(LOAD_COUNT) --rate $(RATE)
