module github.com/votingconsensus/votingconsensus

go 1.26.5

require github.com/cosmos/cosmos-sdk v0.55.0

// Cosmos SDK v0.55 needs these two, and so does every chain that embeds this module.
replace (
	github.com/99designs/keyring => github.com/cosmos/keyring v1.2.0
	github.com/syndtr/goleveldb => github.com/syndtr/goleveldb v1.0.1-0.20210819022825-2ae1ddf74ef7
)
