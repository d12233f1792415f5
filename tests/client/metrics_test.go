//go:build client

package client

import (
	"io"
	"net/http"
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cosmos/cosmos-sdk/client/flags"
	"github.com/cosmos/cosmos-sdk/client/tx"
	"github.com/cosmos/cosmos-sdk/crypto/keyring"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtx "github.com/cosmos/cosmos-sdk/x/auth/tx"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	govv1 "github.com/cosmos/cosmos-sdk/x/gov/types/v1"

	"github.com/votingconsensus/votingconsensus/testutil"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

func (n node) metricsAreServed(t *testing.T) {
	// Disabling the module before the count abandons the round.
	n.awaitRound(t, func(now *types.QueryRoundResponse) bool {
		return now.Round.Number > 1 && now.Round.Phase == types.PhasePrior
	})
	n.voteToDisable(t)
	n.awaitRound(t, func(now *types.QueryRoundResponse) bool { return now.Round.Phase == types.PhaseAbandoned })

	code, body := n.get(t, "/metrics?format=prometheus")
	require.Equal(t, http.StatusOK, code, body)
	var served, documented []string
	for _, metric := range regexp.MustCompile(`(?m)^# TYPE (votingconsensus_\w+) (\w+)`).FindAllStringSubmatch(body, -1) {
		served = append(served, metric[1]+" "+metric[2])
		sample := regexp.MustCompile(`(?m)^` + metric[1] + `(?:_count)? (\S+)`).FindStringSubmatch(body)
		require.NotNil(t, sample, metric[1])
		value, err := strconv.ParseFloat(sample[1], 64)
		require.NoError(t, err)
		require.Positive(t, value, metric[1])
		t.Log(sample[0])
	}
	for _, row := range regexp.MustCompile("(?m)^\\| `(votingconsensus_\\w+)` \\| (\\w+)").FindAllStringSubmatch(string(readFile(t, "docs/integration.md")), -1) {
		documented = append(documented, row[1]+" "+row[2])
	}
	require.NotEmpty(t, documented)
	require.ElementsMatch(t, documented, served)
}

func (n node) voteToDisable(t *testing.T) {
	update := &types.MsgUpdateParams{Authority: authtypes.NewModuleAddress(govtypes.ModuleName).String(), Params: types.DefaultParams()}
	update.Params.Enabled = false
	deposit := sdk.NewCoins(sdk.NewCoin(sdk.DefaultBondDenom, testutil.Power(100)))
	proposal, err := govv1.NewMsgSubmitProposal([]sdk.Msg{update}, deposit, ash.Address.String(), "", "Stop", "End the elections", false)
	require.NoError(t, err)

	keys, err := keyring.New(sdk.KeyringServiceName(), keyring.BackendTest, n.keys, nil, n.Client.Codec)
	require.NoError(t, err)
	config := authtx.NewTxConfig(n.Client.Codec, authtx.DefaultSignModes)
	sender := n.Client.WithFromName(ash.Name).WithFromAddress(ash.Address).WithTxConfig(config).WithCmdContext(t.Context()).
		WithBroadcastMode(flags.BroadcastSync).WithSkipConfirmation(true).WithOutput(io.Discard)
	factory := tx.Factory{}.WithChainID(sender.ChainID).WithKeybase(keys).WithTxConfig(config).
		WithAccountRetriever(authtypes.AccountRetriever{}).WithGas(1_000_000)
	require.NoError(t, tx.BroadcastTx(sender, factory, proposal, govv1.NewMsgVote(ash.Address, 1, govv1.OptionYes, "")))
}
