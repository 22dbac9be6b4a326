.PHONY: test-release

RELEASE := 0353c6ce0a4e239b3e98e2f83b3740bf95ff8990

test-release: bin/quintet-release ## Upgrade a testnet that the protocol 1 release made, with that binary as a client
	QUINTET_RELEASE=$(CURDIR)/$< go test ./internal/testkit/e2e -count=1 -timeout 20m -run Released

bin/quintet-release:
	@set -e; source=$$(mktemp -d); trap 'rm -rf "$$source"' EXIT; \
	git archive -o "$$source/release.tar" $(RELEASE); tar -x -C "$$source" -f "$$source/release.tar"; \
	go -C "$$source" build -o "$(CURDIR)/$@" ./cmd/quintet
