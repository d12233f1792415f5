package votingconsensus

import (
	"github.com/cosmos/cosmos-sdk/types/module"
	simtypes "github.com/cosmos/cosmos-sdk/types/simulation"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/simulation"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

var (
	_ module.AppModuleSimulation = AppModule{}
	_ module.HasProposalMsgs     = AppModule{}
)

// GenerateGenesisState gives a simulation random params and voters.
func (AppModule) GenerateGenesisState(state *module.SimulationState) {
	simulation.RandomizedGenState(state)
}

// RegisterStoreDecoder lets a simulation print the module's records.
func (m AppModule) RegisterStoreDecoder(registry simtypes.StoreDecoderRegistry) {
	registry[types.StoreKey] = simtypes.NewStoreDecoderFuncFromCollectionsSchema(m.keeper.Schema)
}

// WeightedOperations returns the transactions that a simulation sends.
func (m AppModule) WeightedOperations(state module.SimulationState) []simtypes.WeightedOperation {
	return simulation.WeightedOperations(state, m.keeper, m.auth, m.bank, m.staking)
}

// ProposalMsgs returns the messages that a simulation proposes to x/gov.
func (AppModule) ProposalMsgs(module.SimulationState) []simtypes.WeightedProposalMsg {
	return simulation.ProposalMsgs()
}
