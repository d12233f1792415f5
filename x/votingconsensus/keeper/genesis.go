package keeper

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"

	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// InitGenesis validates and stores a genesis. It runs after x/staking's and x/genutil's, or in the upgrade that adds
// the module. It changes no seat: x/staking's set stays until a round reaches quorum.
func (k *Keeper) InitGenesis(goCtx context.Context, g *types.GenesisState) error {
	ctx := sdk.UnwrapSDKContext(goCtx)
	if err := g.Validate(k.accounts, k.operatorCodec); err != nil {
		return err
	}
	seating := types.StoredSeating{Control: types.ControlStaking}
	if g.Seating != nil {
		seating = *g.Seating
	}
	err := errors.Join(
		k.params.Set(ctx, g.Params), k.seating.Set(ctx, seating), k.enrolled.Set(ctx, 0),
		setIfAny(ctx, k.round, g.Round), setIfAny(ctx, k.count, g.Count),
		setIfAny(ctx, k.outcome, g.Outcome), setIfAny(ctx, k.payout, g.Payout), setIfAny(ctx, k.mandate, g.Mandate),
		k.importMoney(ctx, g),
	)
	if g.Pool != nil {
		err = errors.Join(err, k.setPool(ctx, *g.Pool))
	}
	for _, result := range g.Results {
		err = errors.Join(err, k.results.Set(ctx, result.Round, result))
	}
	for _, lot := range g.Lots {
		err = errors.Join(err, k.lots.Set(ctx, lot.Number, lot))
	}
	for _, o := range g.Operators {
		err = errors.Join(err, k.operators.Set(ctx, validated(k.operatorCodec.StringToBytes(o.OperatorAddress)), o.State))
	}
	for _, r := range g.OpeningRates {
		key := collections.Join(r.Round, validated(k.operatorCodec.StringToBytes(r.OperatorAddress)))
		err = errors.Join(err, k.openingRates.Set(ctx, key, r.Rate))
	}
	if err != nil {
		return err
	}
	for i, voter := range g.Voters {
		if err := k.importVoter(ctx, voter, g.Round); err != nil {
			return types.ErrInvalidGenesis.Wrapf("voters[%d]: %v", i, err)
		}
	}
	return k.rebuildStandings(ctx, seating)
}

// validated unwraps the decoding of an address that Validate has accepted.
func validated(raw []byte, _ error) []byte { return raw }

func setIfAny[V any](ctx context.Context, item collections.Item[V], value *V) error {
	if value == nil {
		return nil
	}
	return item.Set(ctx, *value)
}

func (k *Keeper) importMoney(ctx sdk.Context, g *types.GenesisState) (err error) {
	// Before a running chain adds the module, anyone can create an ordinary account at its address by sending to it.
	addr := k.auth.GetModuleAddress(types.ModuleName)
	if account := k.auth.GetAccount(ctx, addr); account != nil {
		if _, isModule := account.(sdk.ModuleAccountI); !isModule {
			k.auth.SetAccount(ctx, authtypes.NewModuleAccount(authtypes.NewBaseAccount(addr, nil, account.GetAccountNumber(), 0), types.ModuleName))
		}
	}
	balance := k.bank.GetAllBalances(ctx, k.auth.GetModuleAccount(ctx, types.ModuleName).GetAddress())
	for i, fund := range g.Funds {
		if held := balance.AmountOf(fund.Denom); held.Sub(fund.Pot).LT(fund.Owed) {
			return types.ErrInvalidGenesis.Wrapf("funds[%d]: pot and owed must be at most the module account's %s%s", i, held, fund.Denom)
		}
		err = errors.Join(err, k.funds.Set(ctx, fund.Denom, fund))
	}
	for _, reward := range g.Rewards {
		_, spillErr := k.spillRewards(ctx, validated(k.accounts.StringToBytes(reward.Address)), reward.Amount, 0)
		err = errors.Join(err, spillErr)
	}
	return err
}

// importVoter does not hold a new voter to min_voter_stake. The first count does.
func (k *Keeper) importVoter(ctx sdk.Context, g types.GenesisVoter, round *types.Round) (err error) {
	addr, voter := validated(k.accounts.StringToBytes(g.Address)), types.StoredVoter{FirstRound: 1}
	if round != nil {
		voter.FirstRound += round.Number
	}
	if g.State != nil {
		voter = *g.State
	}
	// x/staking has the last word, in case the file's delegations were edited. An exported voter who has too many to
	// read keeps those that counted.
	holdings, stake, err := k.readHoldings(ctx, addr)
	switch {
	case err == nil && (g.State == nil || !slices.EqualFunc(holdings, voter.Holdings, sameHolding)):
		voter.Holdings, voter.Stake = holdings, stake
	case g.State != nil && errors.Is(err, types.ErrDelegationLimit):
		err = nil
	case err != nil:
		return err
	}
	for _, operator := range g.Vetoes {
		voter.Vetoes = append(voter.Vetoes, validated(k.operatorCodec.StringToBytes(operator)))
	}
	if voter.EndRound == 0 {
		err = k.joinElectorate(ctx, addr, voter.Stake)
	}
	if g.History != nil {
		err = errors.Join(err, k.histories.Set(ctx, addr, *g.History))
	}
	if g.HandBallot != nil {
		sent := *g.HandBallot
		// Under a new chain id no reveal can open her commitment, which would cost her the round's vote.
		commit := types.MsgCommitBallot{Voter: g.Address, Round: sent.Round, Commitment: sent.Commitment}
		if !sent.Revealed && ctx.ChainID() != "" && errors.Is(commit.ValidateCommitment(ctx.ChainID()), types.ErrCommitmentChain) {
			sent.Commitment = nil
		}
		err = errors.Join(err, k.handBallots.Set(ctx, addr, sent))
	}
	return errors.Join(err, k.voters.Set(ctx, addr, voter))
}

func sameHolding(a, b types.StoredHolding) bool {
	return bytes.Equal(a.Validator, b.Validator) && a.Shares.Equal(b.Shares)
}

// rebuildStandings trims the power index, which x/staking's genesis has filled with every validator.
func (k *Keeper) rebuildStandings(ctx sdk.Context, seating types.StoredSeating) error {
	if !inControl(&seating) {
		return nil
	}
	var seats [][]byte
	for _, signer := range seating.Signers {
		v, err := k.findValidator(ctx, signer.Operator)
		if err != nil {
			return err
		}
		// The file's set was edited, as by an export that jails validators. Start again from x/staking's.
		if signer.Seated && (v == nil || !v.IsBonded()) {
			seating.Control = types.ControlTakingOver
			return k.seating.Set(ctx, seating)
		}
		seats = append(seats, signer.Operator)
	}
	return k.trimIndex(ctx, &seating, seats)
}

// ExportGenesis returns all state, in any phase. It suits a restart at any height, zero included.
func (k *Keeper) ExportGenesis(ctx context.Context) (*types.GenesisState, error) {
	var (
		g    types.GenesisState
		errs [8]error
	)
	g.Params, errs[0] = k.params.Get(ctx)
	g.Round, errs[1] = orNil(k.round.Get(ctx))
	g.Pool, errs[2] = orNil(k.pool.Get(ctx))
	g.Count, errs[3] = orNil(k.count.Get(ctx))
	g.Outcome, errs[4] = orNil(k.outcome.Get(ctx))
	g.Payout, errs[5] = orNil(k.payout.Get(ctx))
	g.Mandate, errs[6] = orNil(k.mandate.Get(ctx))
	g.Seating, errs[7] = orNil(k.seating.Get(ctx))
	var owner []byte
	return &g, errors.Join(
		errors.Join(errs[:]...),
		k.voters.Walk(ctx, nil, func(addr []byte, voter types.StoredVoter) (bool, error) {
			exported, err := k.exportVoter(ctx, addr, voter)
			g.Voters = append(g.Voters, exported)
			return false, err
		}),
		visit(ctx, k.funds, func(_ string, fund types.Fund) { g.Funds = append(g.Funds, fund) }),
		visit(ctx, k.results, func(_ uint64, result types.Result) { g.Results = append(g.Results, result) }),
		visit(ctx, k.lots, func(_ uint64, lot types.StoredLot) { g.Lots = append(g.Lots, lot) }),
		visit(ctx, k.operators, func(operator []byte, state types.StoredOperator) {
			g.Operators = append(g.Operators, types.GenesisOperator{OperatorAddress: text(k.operatorCodec, operator), State: state})
		}),
		visit(ctx, k.openingRates, func(key collections.Pair[uint64, []byte], rate types.StoredRate) {
			g.OpeningRates = append(g.OpeningRates, types.GenesisRate{Round: key.K1(), OperatorAddress: text(k.operatorCodec, key.K2()), Rate: rate})
		}),
		visit(ctx, k.rewards, func(key collections.Pair[[]byte, string], amount math.Int) {
			if !bytes.Equal(owner, key.K1()) {
				owner = key.K1()
				g.Rewards = append(g.Rewards, types.GenesisReward{Address: text(k.accounts, owner)})
			}
			last := &g.Rewards[len(g.Rewards)-1]
			last.Amount = append(last.Amount, sdk.Coin{Denom: key.K2(), Amount: amount})
		}),
	)
}

func (k *Keeper) exportVoter(ctx context.Context, addr []byte, voter types.StoredVoter) (g types.GenesisVoter, err error) {
	g = types.GenesisVoter{Address: text(k.accounts, addr), Vetoes: texts(k.operatorCodec, voter.Vetoes), State: &voter}
	voter.Vetoes = nil
	if g.History, err = orNil(k.histories.Get(ctx, addr)); err != nil {
		return g, err
	}
	g.HandBallot, err = orNil(k.handBallots.Get(ctx, addr))
	return g, err
}

func visit[K, V any](ctx context.Context, m collections.Map[K, V], each func(K, V)) error {
	return m.Walk(ctx, nil, func(key K, value V) (bool, error) {
		each(key, value)
		return false, nil
	})
}
