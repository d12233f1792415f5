.PHONY: test-e2e test-e2e-short

test-e2e: ## Test networks of real simd processes
	go test -tags e2e -count 1 -timeout 30m -v ./tests/e2e

test-e2e-short: ## The same, without the longest runs
	go test -tags e2e -count 1 -timeout 15m -v -short ./tests/e2e
