package votingconsensus

import (
	mintkeeper "github.com/cosmos/cosmos-sdk/x/mint/keeper"
	minttypes "github.com/cosmos/cosmos-sdk/x/mint/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/keeper"
)

// ProvideMintFn gives x/mint its default minting with the whole pool counted as bonded. An app opts in with
// depinject.Provide(votingconsensus.ProvideMintFn).
func ProvideMintFn(k *keeper.Keeper) mintkeeper.MintFn {
	return k.MintFn(minttypes.DefaultInflationCalculationFn)
}
