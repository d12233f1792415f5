ROUNDS ?= 0
OFFLINE ?= 0
RULE ?= guarded
# More flags for `simd localnet`, such as --rpc-port 36657.
LOCALNET_FLAGS ?=

.PHONY: localnet
localnet: build ## Run 7 nodes on loopback and watch their elections (ROUNDS=n OFFLINE=n RULE=paper LOCALNET_FLAGS=...)
	@exec build/simd localnet --dir build/localnet --rounds '$(ROUNDS)' --offline '$(OFFLINE)' --rule '$(RULE)' $(LOCALNET_FLAGS)
