.PHONY: bench-policy test-cedar

bench-policy: ## Time the policy tiers, and compare them with cedar-go
	go test ./policy -run '^$$' -bench .
	go -C bench/cedar test -bench .

test-cedar: ## Check that cedar-go decides the benchmark's rules as we do
	go -C bench/cedar test
