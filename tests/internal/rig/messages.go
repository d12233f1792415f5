package rig

import (
	"bytes"

	"cosmossdk.io/math"

	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"

	"github.com/votingconsensus/votingconsensus/testutil"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// Delegate delegates from an account to an operator's validator.
func Delegate(from, to testutil.Account, amount math.Int) sdk.Msg {
	return stakingtypes.NewMsgDelegate(from.Address.String(), to.ValAddress().String(), Coin(amount))
}

// Declare declares an operator's status.
func Declare(operator testutil.Account, status string) sdk.Msg {
	return &types.MsgDeclareStatus{OperatorAddress: operator.ValAddress().String(), Status: status}
}

// CreateValidator makes the account an operator, which signs with the key of the given name.
func (r *Rig) CreateValidator(operator testutil.Account, key string, stake math.Int) sdk.Msg {
	zero := math.LegacyZeroDec()
	msg, err := stakingtypes.NewMsgCreateValidator(operator.ValAddress().String(), testutil.ConsensusKey(key).PubKey(), Coin(stake),
		stakingtypes.Description{Moniker: operator.Name}, stakingtypes.NewCommissionRates(zero, zero, zero), math.OneInt())
	r.Check(err)
	return msg
}

// RotateKey has the operator sign with the key of the given name.
func (r *Rig) RotateKey(operator testutil.Account, key string) sdk.Msg {
	packed, err := codectypes.NewAnyWithValue(testutil.ConsensusKey(key).PubKey())
	r.Check(err)
	return &stakingtypes.MsgRotateConsPubKey{ValidatorAddress: operator.ValAddress().String(), NewPubkey: packed}
}

// Ballot returns the commit and the reveal of a ballot in the current round.
func (r *Rig) Ballot(voter testutil.Account, picks, posterior []string) (*types.MsgCommitBallot, *types.MsgRevealBallot) {
	reveal := &types.MsgRevealBallot{
		Voter: voter.Address.String(), Round: r.Round().Round.Number,
		Picks: picks, Posterior: posterior, Salt: bytes.Repeat([]byte{7}, types.MinSaltBytes),
	}
	return &types.MsgCommitBallot{Voter: reveal.Voter, Round: reveal.Round, Commitment: reveal.Commitment(r.App.ChainID())}, reveal
}
