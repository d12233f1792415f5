package simapp_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"

	"github.com/votingconsensus/votingconsensus/simapp"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

func TestCoinsCannotBeSentToTheModuleAccount(t *testing.T) {
	_, chain := usedChain(t)
	coins := sdk.NewCoins(sdk.NewInt64Coin(sdk.DefaultBondDenom, 1))
	_, err := chain.Exec(banktypes.NewMsgSend(alice.Address, authtypes.NewModuleAddress(types.ModuleName), coins))
	require.ErrorContains(t, err, "not allowed to receive funds")
}

func TestWithoutElectionsTheChainHasNoTraceOfTheModule(t *testing.T) {
	for _, without := range []bool{false, true} {
		app, err := simapp.New(simapp.Config{WithoutElections: without})
		require.NoError(t, err)
		require.Equal(t, without, app.UnsafeFindStoreKey(types.ModuleName) == nil)
		require.Equal(t, without, app.DefaultGenesis()[types.ModuleName] == nil)
		require.Equal(t, without, app.AccountKeeper.GetModuleAddress(types.ModuleName) == nil)
	}
}
