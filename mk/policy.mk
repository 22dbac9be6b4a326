.PHONY: bench-policy

bench-policy: ## Time the policy tiers, and compare them with cedar-go
	go test ./policy -run '^$$' -bench .
	go -C bench/cedar test -bench .
