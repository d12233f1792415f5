package keeper

import (
	"errors"
	"math/big"
	"slices"

	"cosmossdk.io/math"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// finishCount publishes the result and gives seating its new mandate.
func (k *Keeper) finishCount(ctx sdk.Context, e *election, count *mechanism.Count) error {
	totals := count.Totals()
	result := types.Result{
		Round: e.Number, CountedHeight: ctx.BlockHeight(), Rule: e.Params.Rule, Voters: totals.Voters,
		CountedStake: math.NewIntFromBigInt(totals.Stake),
	}
	quorum, err := mechanism.ParseFixed(e.Params.Quorum)
	if err != nil {
		return err
	}
	if result.PoolTokens, err = k.poolTokens.Get(ctx); err != nil {
		return err
	}
	result.ByStake = totals.Voters == 0 || len(e.pool) == 0 ||
		times(result.CountedStake, mechanism.One).Cmp(times(result.PoolTokens, quorum)) < 0

	ranking, seats := count.Ranking(), e.Params.Seats
	if result.ByStake {
		slices.Sort(ranking)
		if seats, err = k.staking.MaxValidators(ctx); err != nil {
			return err
		}
	}
	var elected mechanism.Set
	mandate := types.StoredMandate{Round: e.Number, Seats: e.Params.Seats, MinSecurity: e.Params.MinSecurity}
	event := types.EventElection{Round: e.Number, ByStake: result.ByStake, Voters: result.Voters, CountedStake: result.CountedStake}
	for place, j := range ranking {
		placing := types.Placing{
			OperatorAddress: text(k.operatorCodec, e.pool[j].Operator), Tokens: e.pool[j].Rate.Tokens,
			Score: mechanism.FormatScore(count.Score(j)), Support: count.Support(j).String(), Elected: place < int(seats),
		}
		result.Ranking = append(result.Ranking, placing)
		if placing.Elected {
			elected.Add(j)
			event.Elected = append(event.Elected, placing.OperatorAddress)
		}
		if !result.ByStake {
			mandate.Ranking = append(mandate.Ranking, e.pool[j].Operator)
		}
	}

	e.Phase = types.PhaseServe
	if err := errors.Join(
		k.round.Set(ctx, e.Round),
		k.count.Remove(ctx),
		k.results.Set(ctx, e.Number, result),
		k.pruneResults(ctx, e.Round),
		k.carryOverUnearned(ctx),
		k.outcome.Set(ctx, types.StoredOutcome{
			Round: e.Round, Pool: types.StoredPool{Candidates: e.pool}, Totals: storedTotals(totals),
			Elected: elected.Bytes(), ByStake: result.ByStake,
		}),
		k.updateSeating(ctx, func(s *types.StoredSeating) error { return k.startTerm(ctx, s, mandate) }),
		emit(ctx, &event),
	); err != nil {
		return err
	}
	measureTurnout(result)
	k.callHooks(ctx, func(ctx sdk.Context, hooks types.ElectionHooks) error { return hooks.AfterElection(ctx, result) })
	return nil
}

// times returns amount·share in billionths, which can be too large for a math.Int.
func times(amount math.Int, share mechanism.Fixed) *big.Int {
	return new(big.Int).Mul(amount.BigIntMut(), big.NewInt(int64(share)))
}
