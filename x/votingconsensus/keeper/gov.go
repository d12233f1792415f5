package keeper

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"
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
	validators, err := p.keeper.validatorsWithASay(ctx)
	if err != nil {
		// x/gov tallies in EndBlock, where an error would stop the chain.
		reportDiscarded(sdk.UnwrapSDKContext(ctx), "hook", err)
	}
	if err != nil || len(validators) == 0 {
		return p.StakingKeeper.IterateBondedValidatorsByPower(ctx, visit)
	}
	for i, v := range validators {
		if v.Status = stakingtypes.Bonded; visit(int64(i), v.Validator) {
			break
		}
	}
	return nil
}

// validatorsWithASay returns none while x/staking has control. It takes the bonded ones from the seats: x/staking's
// own walk stops only at max_validators of them, and so would read every dust validator.
func (k *Keeper) validatorsWithASay(ctx context.Context) ([]validator, error) {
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
	var operators [][]byte
	for _, c := range pool.Candidates {
		operators = append(operators, c.Operator)
	}
	for _, signer := range s.Signers {
		if signer.Seated {
			operators = append(operators, signer.Operator)
		}
	}
	seen := make(map[string]bool, len(found))
	for _, v := range found {
		seen[string(v.operator)] = true
	}
	for _, operator := range operators {
		if seen[string(operator)] {
			continue
		}
		seen[string(operator)] = true
		v, err := k.findValidator(ctx, operator)
		if err != nil {
			return nil, err
		}
		if k.power(ctx, v) > 0 {
			found = append(found, *v)
		}
	}
	return found, err
}
