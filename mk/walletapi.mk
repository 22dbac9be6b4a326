.PHONY: lint-python test-wallet-api bench-wallet-api bench-history

HISTORY_TXS ?= 100000

lint-python: ## Type-check and lint the Python example; needs mypy and flake8
	mypy --strict --cache-dir /dev/null examples/shop
	flake8 --max-line-length 120 examples/shop

test-wallet-api: build tools/browser/node_modules ## Run the shop examples and a generated TypeScript client; needs Node.js and Python
	QUINTET_BINARY=$(CURDIR)/bin/quintet node --test --test-reporter=spec tools/browser/walletapi.test.js

bench-wallet-api: ## Compare 32 callers on one key with the rate of proving alone
	go test ./internal/walletapi -run '^$$' -bench Payments -benchtime 3000x

bench-history: ## Time the history of new blocks as a chain grows to HISTORY_TXS
	QUINTET_HISTORY_TXS=$(HISTORY_TXS) go test ./wallet -run '^$$' -bench History -benchtime 20x -timeout 3h
