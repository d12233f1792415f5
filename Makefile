.DEFAULT_GOAL := help

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
COMMIT ?= $(shell git rev-parse HEAD 2>/dev/null)
SDK_VERSION_PKG := github.com/cosmos/cosmos-sdk/version
LDFLAGS := -s -w -X main.version=$(VERSION) -X $(SDK_VERSION_PKG).Version=$(VERSION) \
	-X $(SDK_VERSION_PKG).Commit=$(COMMIT) -X $(SDK_VERSION_PKG).Name=votingconsensus -X $(SDK_VERSION_PKG).AppName=simd
PROGRAMS := ./simapp/simd ./tools/votelab

# Tests behind these tags are slow, so `make test` leaves them out. The linters read them all.
TAGS := e2e,sims,bench,embed,client

include make/tools.mk
include $(filter-out make/tools.mk,$(wildcard make/*.mk))

.PHONY: help build install test lint

help: ## List the targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sort | awk -F ':.*## ' '{printf "  %-18s %s\n", $$1, $$2}'

build: ## Build simd and votelab into build/
	go build -ldflags '$(LDFLAGS)' -o build/ $(PROGRAMS)

install: ## Install simd and votelab into GOBIN
	go install -ldflags '$(LDFLAGS)' $(PROGRAMS)

test: ## Run the tests that need only Go
	go test -timeout 20m ./...

lint: $(GOLANGCI_LINT) ## Run golangci-lint and go vet on all code
	$(GOLANGCI_LINT) run --build-tags $(TAGS) ./...
	go vet -tags $(TAGS) ./...
