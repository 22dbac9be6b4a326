.PHONY: fuzz

FUZZTIME ?= 2m
# A regular expression for "./package FuzzName", as in: make fuzz FUZZ='wallet|Sheet'
FUZZ ?= .

# By default, shrinking one input can take a minute of that time.
fuzz: ## Fuzz every parser and decoder, or those that match FUZZ, for FUZZTIME each; make test runs their corpora
	set -e; targets=$$(git grep -o '^func Fuzz[A-Za-z]*' | sed -E 's|^(.*)/[^/]*:func |./\1 |' | grep -E -e '$(value FUZZ)') || \
		{ echo 'no fuzz target matches FUZZ' >&2; exit 1; }; \
	echo "$$targets" | while read -r package target; do \
		go test $$package -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x; \
	done
