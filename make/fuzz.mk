.PHONY: fuzz

FUZZTIME ?= 200000x

fuzz: ## Run every fuzz target for FUZZTIME; `make test` runs only their seeds
	@git grep -o '^func Fuzz[A-Za-z0-9]*' -- '*_test.go' | while IFS=': ' read -r file _ target; do \
		go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) "./$$(dirname "$$file")" || exit 1; \
	done
