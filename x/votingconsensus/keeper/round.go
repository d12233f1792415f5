package keeper

import (
	"errors"

	"cosmossdk.io/collections"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

const (
	// tidyPerBlock is how many outdated entries of one kind a block removes.
	tidyPerBlock = 50
	// idlePruneBlocks is how seldom a block between elections looks for them. Only a backlog is left by then.
	idlePruneBlocks = 16
)

// advanceRound does this block's part of: open → prior → commit → reveal → count → serve.
func (k *Keeper) advanceRound(ctx sdk.Context) error {
	params, err := k.params.Get(ctx)
	if err != nil {
		return err
	}
	round, err := orZero(k.round.Get(ctx))
	if err != nil {
		return err
	}
	if err := k.tidy(ctx, params, round); err != nil {
		return err
	}
	phaseOver := ctx.BlockHeight() >= round.EndHeight(round.Phase)
	switch {
	case !params.Enabled:
		return k.stopRounds(ctx, round)
	case round.Phase == types.PhaseCount:
		return k.countPage(ctx, round)
	case round.Phase == types.PhaseReveal && phaseOver:
		return k.startCount(ctx, round)
	case round.Undecided() && phaseOver:
		round.Phase++
		return k.round.Set(ctx, round)
	case !round.Undecided() && (phaseOver || !round.Params.Enabled):
		return k.openRound(ctx, params, round.Number+1)
	}
	return nil
}

// openRound closes the last round's books, and freezes the params and the pool. It waits for a takeover to finish.
func (k *Keeper) openRound(ctx sdk.Context, params types.Params, number uint64) error {
	seating, err := k.seating.Get(ctx)
	if err != nil || seating.Control != types.ControlElections {
		return err
	}
	rewards, err := k.closeBooks(ctx)
	if err != nil {
		return err
	}
	params.Seats = min(params.Seats, seating.MaxValidators)
	round := types.Round{Number: number, Phase: types.PhasePrior, OpenHeight: ctx.BlockHeight(), Params: params}
	if round.Candidates, err = k.freezePool(ctx, round); err != nil {
		return err
	}
	return errors.Join(
		k.round.Set(ctx, round),
		emit(ctx, &types.EventRoundOpened{Round: number, Candidates: round.Candidates, Rewards: rewards}),
	)
}

// stopRounds ends the round when the module is disabled, and closes the books so that all rewards can be claimed.
func (k *Keeper) stopRounds(ctx sdk.Context, round types.Round) error {
	if !round.Params.Enabled {
		return nil
	}
	round.Params.Enabled = false
	if _, err := k.closeBooks(ctx); err != nil {
		return err
	}
	if round.Undecided() {
		return k.markAbandoned(ctx, round, "the module was disabled")
	}
	return k.round.Set(ctx, round)
}

// abandonFailedRound ends the round whose work failed, which may be one that could not open. The next attempt then
// comes a round later, and not in every block.
func (k *Keeper) abandonFailedRound(ctx sdk.Context, reason string) error {
	params, err := k.params.Get(ctx)
	if err != nil {
		return err
	}
	round, err := orZero(k.round.Get(ctx))
	if err != nil {
		return err
	}
	if !round.Undecided() {
		if !params.Enabled || (round.Params.Enabled && ctx.BlockHeight() < round.EndHeight(round.Phase)) {
			return nil
		}
		round.Number, round.OpenHeight, round.Params = round.Number+1, ctx.BlockHeight(), params
	}
	return k.markAbandoned(ctx, round, reason)
}

func (k *Keeper) markAbandoned(ctx sdk.Context, round types.Round, reason string) error {
	round.Phase = types.PhaseAbandoned
	countAbandonedRound()
	return errors.Join(
		k.round.Set(ctx, round),
		k.count.Remove(ctx),
		emit(ctx, &types.EventRoundAbandoned{Round: round.Number, Reason: reason}),
	)
}

// followHeight keeps the round's deadlines as far ahead as they were, when a chain restarts at another height.
func (k *Keeper) followHeight(ctx sdk.Context, seating *types.StoredSeating) error {
	last := seating.Height
	seating.Height = ctx.BlockHeight()
	if last == 0 || last == seating.Height-1 {
		return nil
	}
	round, err := orNil(k.round.Get(ctx))
	if round == nil {
		return err
	}
	round.OpenHeight += seating.Height - 1 - last
	return k.round.Set(ctx, *round)
}

// tidy removes a few of the entries that have outlived their use, and of the voters over max_voters.
func (k *Keeper) tidy(ctx sdk.Context, params types.Params, round types.Round) error {
	if round.Phase == types.PhaseCount {
		return nil
	}
	if round.Undecided() || ctx.BlockHeight()%idlePruneBlocks == 0 {
		earlier := new(collections.Range[collections.Pair[uint64, []byte]]).EndExclusive(collections.PairPrefix[uint64, []byte](round.Number))
		if err := errors.Join(prune(ctx, k.openingRates, earlier), k.pruneResults(ctx, round)); err != nil {
			return err
		}
	}
	return k.shedVoters(ctx, params, round)
}

func (k *Keeper) pruneResults(ctx sdk.Context, round types.Round) error {
	decided, kept := round.Number, uint64(round.Params.KeptRounds)
	if round.Undecided() {
		decided--
	}
	if decided <= kept {
		return nil
	}
	return prune(ctx, k.results, new(collections.Range[uint64]).EndInclusive(decided-kept))
}

func prune[K, V any](ctx sdk.Context, m collections.Map[K, V], within collections.Ranger[K]) error {
	outdated, _, err := take(ctx, m, within, tidyPerBlock)
	for _, entry := range outdated {
		err = errors.Join(err, m.Remove(ctx, entry.Key))
	}
	return err
}
