package simapp_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	sdk "github.com/cosmos/cosmos-sdk/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"

	"github.com/votingconsensus/votingconsensus/simapp"
	"github.com/votingconsensus/votingconsensus/simapp/localnet"
	"github.com/votingconsensus/votingconsensus/testutil"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

var ash, birch, cedar, alice = testutil.NewAccount("ash"), testutil.NewAccount("birch"), testutil.NewAccount("cedar"), testutil.NewAccount("alice")

func newApp(t *testing.T) *simapp.App {
	app, err := simapp.New(simapp.Config{})
	require.NoError(t, err)
	return app
}

// usedChain has heights all over its state: rewards, a slash, an unbonding and a jailed validator.
func usedChain(t *testing.T) (*simapp.App, *testutil.Chain) {
	app := newApp(t)
	chain := testutil.NewChain(t, app, testutil.Genesis{
		Validators: []testutil.Validator{
			{Operator: ash, Stake: testutil.Power(50)},
			{Operator: birch, Stake: testutil.Power(40)},
			{Operator: cedar, Stake: testutil.Power(10)},
		},
		Delegations: []testutil.Delegation{{Delegator: alice, Validator: cedar.ValAddress(), Amount: testutil.Power(5)}},
	})
	chain.NextBlocks(5)
	chain.MustExec(stakingtypes.NewMsgUndelegate(alice.Address.String(), cedar.ValAddress().String(), sdk.NewInt64Coin(sdk.DefaultBondDenom, 1000)))
	chain.Report(chain.DoubleSign(cedar.ValAddress()))
	chain.NextBlocks(5)
	return app, chain
}

func TestAnExportedChainCarriesOn(t *testing.T) {
	app, chain := usedChain(t)
	exported, err := app.ExportAppStateAndValidators(false, nil, nil)
	require.NoError(t, err)

	imported := testutil.ImportChain(t, newApp(t), exported, chain.Time())
	require.Equal(t, chain.Height(), imported.Height())
	imported.NextBlocks(3)
	require.Equal(t, chain.Signers(), imported.Signers())
}

func TestAZeroHeightExportPaysRewardsAndLeavesTheOldChainAlone(t *testing.T) {
	app, chain := usedChain(t)
	before, err := app.ExportAppStateAndValidators(false, nil, nil)
	require.NoError(t, err)
	exported, err := app.ExportAppStateAndValidators(true, nil, nil)
	require.NoError(t, err)
	after, err := app.ExportAppStateAndValidators(false, nil, nil)
	require.NoError(t, err)
	require.JSONEq(t, string(before.AppState), string(after.AppState))

	fresh := newApp(t)
	imported := testutil.ImportChain(t, fresh, exported, chain.Time())
	require.Zero(t, imported.Height())
	had := app.BankKeeper.GetBalance(chain.Ctx(), alice.Address, sdk.DefaultBondDenom)
	require.True(t, had.IsLT(fresh.BankKeeper.GetBalance(imported.Ctx(), alice.Address, sdk.DefaultBondDenom)))
	require.Equal(t, app.BankKeeper.GetSupply(chain.Ctx(), had.Denom), fresh.BankKeeper.GetSupply(imported.Ctx(), had.Denom))

	// x/distribution panics here if it replays the old chain's slash.
	imported.NextBlocks(12)
	imported.MustExec(distrtypes.NewMsgWithdrawDelegatorReward(alice.Address.String(), cedar.ValAddress().String()))
}

func TestAZeroHeightExportJailsThoseNotAllowed(t *testing.T) {
	app, chain := usedChain(t)
	_, err := app.ExportAppStateAndValidators(true, []string{"birch"}, nil)
	require.ErrorContains(t, err, "no validator's operator address")

	exported, err := app.ExportAppStateAndValidators(true, []string{birch.ValAddress().String()}, nil)
	require.NoError(t, err)
	imported := testutil.ImportChain(t, newApp(t), exported, chain.Time())
	imported.NextBlocks(3)
	require.Len(t, imported.Signers(), 1)
	require.Equal(t, birch.ValAddress(), imported.Signers()[0].Operator)
}

func TestAZeroHeightExportCanRestartOnBenchedValidators(t *testing.T) {
	app := newApp(t)
	chain := testutil.NewChain(t, app, localnet.DemoGenesis(types.DefaultParams(), time.Minute))
	chain.NextBlocks(5)
	benched := localnet.Operators("hazel", "larch")

	exported, err := app.ExportAppStateAndValidators(true, benched, nil)
	require.NoError(t, err)
	imported := testutil.ImportChain(t, newApp(t), exported, chain.Time())
	imported.NextBlocks(10)
	var signers []string
	for _, signer := range imported.Signers() {
		signers = append(signers, signer.Operator.String())
	}
	require.ElementsMatch(t, benched, signers)
}
