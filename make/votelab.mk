.PHONY: evaluation fuzz-files

EVALUATION := build/evaluation
FUZZ_TIME ?= 30s

evaluation: ## Repeat the paper's experiments and the bribery sweeps into build/evaluation, and redraw the docs' charts
	go run ./tools/votelab paper --out $(EVALUATION)/paper
	for seats in 21 5; do \
		go run ./tools/votelab sweep --attack informed,cartel,bank,poison,spoil,sybil --seats $$seats --out $(EVALUATION)/seats-$$seats || exit; \
	done
	cp $(EVALUATION)/seats-21/bribery.svg docs/img/bribery.svg
	cp $(EVALUATION)/seats-5/bribery.svg docs/img/bribery-5-seats.svg

fuzz-files: ## Fuzz each reader of users' files for FUZZ_TIME
	@for package in ./internal/textfile ./internal/tallyfile ./tools/votelab/internal/sim; do \
		for target in $$(go test $$package -list '^Fuzz' | grep '^Fuzz'); do \
			go test $$package -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s || exit; \
		done; \
	done
