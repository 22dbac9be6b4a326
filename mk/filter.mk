.PHONY: test-filter-long

test-filter-long: ## Run the deepest filters on the full-size ring (several minutes)
	QUINTET_LONG=1 go test ./filtervm -run TestDeepestJob -timeout 1h -v
