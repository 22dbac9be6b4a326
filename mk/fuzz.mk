.PHONY: fuzz

FUZZTIME ?= 2m

# By default, shrinking one input can take a minute of that time.
fuzz: ## Fuzz every parser and decoder for FUZZTIME each; make test runs their corpora
	set -e; git grep -o '^func Fuzz[A-Za-z]*' | while IFS=: read -r file target; do \
		go test ./$$(dirname $$file) -run '^$$' -fuzz "^$${target#func }$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x; \
	done
