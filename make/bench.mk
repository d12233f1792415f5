VOTERS ?= 100000
# More flags for tests/bench, such as -page 100 or -cpuprofile build/cpu.prof.
BENCH_FLAGS ?=

.PHONY: bench
bench: ## Time elections against their baselines, and write build/bench.json (VOTERS=n BENCH_FLAGS=...)
	go run -tags bench ./tests/bench -voters '$(VOTERS)' -out build/bench.json $(BENCH_FLAGS)
