package keeper

import (
	"context"

	govkeeper "github.com/cosmos/cosmos-sdk/x/gov/keeper"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

// GovTally returns x/gov's own tally over more validators: the bonded ones, the rest of the pool, and those that would
// be in it were they not away. Being benched then costs no delegator her say.
func (k *Keeper) GovTally() govkeeper.CalculateVoteResultsAndVotingPowerFn {
	return govkeeper.NewDefaultCalculateVoteResultsAndVotingPower(poolAsBonded{k.staking, k})
}

// poolAsBonded shows x/gov the pool as if it were all bonded.
type poolAsBonded struct {
	govtypes.StakingKeeper
	keeper *Keeper
}

func (p poolAsBonded) IterateBondedValidatorsByPower(ctx context.Context, visit func(int64, stakingtypes.ValidatorI) bool) error {
	seen, stopped := map[string]bool{}, false
	visitOnce := func(_ int64, v stakingtypes.ValidatorI) bool {
		if !stopped && !seen[v.GetOperator()] {
			stopped = visit(int64(len(seen)), v)
			seen[v.GetOperator()] = true
		}
		return stopped
	}
	if err := p.StakingKeeper.IterateBondedValidatorsByPower(ctx, visitOnce); err != nil {
		return err
	}
	benched, err := p.keeper.votingPool(ctx)
	for _, v := range benched {
		v.Status = stakingtypes.Bonded
		visitOnce(0, v.Validator)
	}
	// x/gov tallies in EndBlock, where an error would stop the chain.
	return tolerate(ctx, err)
}

// votingPool returns the validators, bonded or not, whose delegators have a say. It may list one twice.
func (k *Keeper) votingPool(ctx context.Context) ([]validator, error) {
	s, err := k.seating.Get(ctx)
	if err != nil || !inControl(&s) {
		return nil, err
	}
	params, err := k.params.Get(ctx)
	if err != nil {
		return nil, err
	}
	found, err := k.richestOfAll(ctx, int(params.MaxCandidates), params.MinCandidateStake)
	if err != nil {
		return nil, err
	}
	pool, err := orZero(k.pool.Get(ctx))
	for _, c := range pool.Candidates {
		v, err := k.findValidator(ctx, c.Operator)
		if err != nil {
			return nil, err
		}
		if k.power(ctx, v) > 0 {
			found = append(found, *v)
		}
	}
	return found, err
}
