.PHONY: test-client

COSMJS := tests/client/cosmjs

$(COSMJS)/node_modules/.package-lock.json: $(COSMJS)/package.json $(COSMJS)/package-lock.json
	cd $(COSMJS) && npm ci --ignore-scripts --no-audit --no-fund

test-client: $(COSMJS)/node_modules/.package-lock.json ## Test CosmJS, REST, gRPC and metrics against a running node (needs Node.js 20.19 or later)
	go test -tags client -count 1 -timeout 15m -v ./tests/client
