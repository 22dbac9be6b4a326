.PHONY: soak test-netns

KILLS ?= 1000
SEED ?= 1

soak: ## Kill validators 1,000 times under load, across an upgrade, and replay a longer chain (KILLS=, SEED=)
	QUINTET_KILLS=$(KILLS) QUINTET_SEED=$(SEED) QUINTET_ROUNDS=25 go test ./internal/testkit/e2e -count=1 -v -timeout 2h \
		-run 'TestFourValidatorsLoseNothing|TestNodesJoinARecordedChain'

test-netns: ## Partition and heal four validators in network namespaces (needs root and iproute2)
	QUINTET_NETNS=1 QUINTET_LONG=1 go test ./internal/testkit/e2e -count=1 -v -timeout 20m -run TestAcrossNetworkNamespaces
