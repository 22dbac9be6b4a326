.PHONY: bench-dev

bench-dev: ## Time the dev chain's start and revert, and a step of quintet test
	go test ./devchain -run '^$$' -bench . -benchtime 50x
	go test ./cli -run '^$$' -bench 'TestStep|TestsOnAllCores' -benchtime 300x
