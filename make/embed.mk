.PHONY: test-embed

test-embed: ## Embed the module in two chains outside the checkout, fetched by git and as a zip
	go test -tags embed -count 1 -timeout 20m -v ./tests/embed
