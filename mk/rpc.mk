.PHONY: test-rpc-memory

test-rpc-memory: ## Upload 250 MB, then measure what the heaviest requests add to a node (Linux)
	QUINTET_UPLOAD_MB=250 go test ./internal/testkit/e2e -count=1 -v -timeout 30m -run TestNoRequestExhaustsANode
