BLOCKS ?= 100000
SEED ?= 1

.PHONY: test-sim test-sim-short test-model

test-sim: ## Run the SDK's simulator on the reference chain, over several seeds
	go test -tags sims -count 1 -timeout 60m -v ./tests/sims

test-sim-short: ## Run the SDK's simulator on one seed
	go test -tags sims -count 1 -timeout 10m -short -v ./tests/sims

test-model: ## Check the invariants under random events, for BLOCKS blocks from SEED
	go test -count 1 -timeout 0 -v ./tests/model -run RandomEvents -model.blocks $(BLOCKS) -model.seed $(SEED)
