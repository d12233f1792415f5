package keeper

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"math/big"
	"slices"

	"cosmossdk.io/math"

	sdk "github.com/cosmos/cosmos-sdk/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/internal/seating"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// stuckReviewBlocks is how long seating waits before it looks again at a set that could not move.
const stuckReviewBlocks = 5

// startTerm gives seating a new mandate, under which no one has forfeited.
func (k *Keeper) startTerm(ctx context.Context, s *types.StoredSeating, mandate types.StoredMandate) error {
	// A mandate that cannot be read must not block the one that replaces it.
	last, _ := k.mandate.Get(ctx)
	for i := range s.Signers {
		s.Signers[i].Forfeited = false
	}
	mandate.Term, s.ReviewIn = last.Term+1, 1
	return k.mandate.Set(ctx, mandate)
}

// contender is a validator that the mandate ranks, or that holds a seat.
type contender struct {
	operator        sdk.ValAddress
	validator       *validator // nil if it no longer exists
	away, forfeited bool
}

// review is the seats compared with the mandate. Contenders, nodes and the step's lists are in one order.
type review struct {
	mandate    types.StoredMandate
	contenders []contender
	nodes      []seating.Node
	rules      seating.Rules
	step       seating.Step
}

// planSeats works out the next step toward the mandate, and changes nothing.
func (k *Keeper) planSeats(ctx context.Context, s *types.StoredSeating) (*review, error) {
	r := &review{rules: seating.Rules{Seats: int(s.MaxValidators), MaxSeats: int(s.MaxValidators)}}
	var err error
	if r.mandate, err = k.mandate.Get(ctx); err != nil {
		return nil, err
	}
	round, err := orZero(k.round.Get(ctx))
	if err != nil {
		return nil, err
	}
	// By stake, rank twice the seats: that gives each a successor, and takes in those who tie for the last one.
	var richest []validator
	switch {
	case s.Control == types.ControlHandingBack:
		richest, err = k.richestOfAll(ctx, 2*r.rules.Seats, math.ZeroInt())
	case len(r.mandate.Ranking) == 0:
		richest, err = k.richest(ctx, present, 2*r.rules.Seats, math.ZeroInt())
	default:
		r.rules.Seats = min(r.rules.Seats, int(r.mandate.Seats))
		r.rules.MinSecurity, err = mechanism.ParseFixed(r.mandate.MinSecurity)
	}
	if err != nil {
		return nil, err
	}
	k.sortAsStaking(ctx, richest)
	for i, v := range richest {
		r.contenders = append(r.contenders, contender{operator: v.operator, validator: &richest[i]})
	}
	for _, operator := range r.mandate.Ranking {
		r.contenders = append(r.contenders, contender{operator: operator})
	}
	ranked, unranked := len(r.contenders), seatedOperators(s)
	for _, c := range r.contenders {
		delete(unranked, string(c.operator))
	}
	for _, signer := range s.Signers {
		if unranked[string(signer.Operator)] {
			r.contenders = append(r.contenders, contender{operator: signer.Operator})
		}
	}
	r.nodes = make([]seating.Node, len(r.contenders))
	for i := range r.contenders {
		if r.nodes[i], err = k.examine(ctx, s, &r.contenders[i], r.mandate.Term, round.Number); err != nil {
			return nil, err
		}
		r.nodes[i].Ranked = i < ranked
	}
	r.step = seating.Plan(r.nodes, r.rules)
	return r, nil
}

// sortAsStaking puts validators in the order of x/staking's index, which knows whole units of power and not tokens.
func (k *Keeper) sortAsStaking(ctx context.Context, validators []validator) {
	powers := make(map[string]int64, len(validators))
	for i, v := range validators {
		powers[v.OperatorAddress] = k.power(ctx, &validators[i])
	}
	slices.SortFunc(validators, func(a, b validator) int {
		return cmp.Or(cmp.Compare(powers[b.OperatorAddress], powers[a.OperatorAddress]), bytes.Compare(a.operator, b.operator))
	})
}

// examine completes a contender, and returns what the planner needs to know of it.
func (k *Keeper) examine(ctx context.Context, s *types.StoredSeating, c *contender, term, round uint64) (seating.Node, error) {
	state, err := orZero(k.operators.Get(ctx, c.operator))
	if err == nil && c.validator == nil {
		c.validator, err = k.findValidator(ctx, c.operator)
	}
	c.away, c.forfeited = state.Away && s.Control == types.ControlElections, state.ForfeitedTerm == term
	node := seating.Node{
		Tokens: new(big.Int), Power: k.power(ctx, c.validator),
		Ready: round > 0 && state.ReadyRound == round, Barred: c.away || c.forfeited,
	}
	if node.Power == 0 {
		return node, err
	}
	node.Tokens = c.validator.Tokens.BigIntMut()
	if signer := findSigner(s, c.operator); signer != nil && signer.Seated {
		node.Seated = true
		if signer.Tried {
			node.Health = seating.Signing
		}
		if signer.MissedInARow > 0 {
			node.Health = seating.Missing
		}
	}
	return node, err
}

// reviewSeats takes one step toward the mandate, if a review is due.
func (k *Keeper) reviewSeats(ctx sdk.Context) error {
	s, err := k.seating.Get(ctx)
	if err != nil || s.ReviewIn != 1 || !inControl(&s) {
		return err
	}
	r, err := k.planSeats(ctx, &s)
	if err != nil {
		return err
	}
	var seated, unseated []sdk.ValAddress
	for i, c := range r.contenders {
		// Jailing calls no hook. Dropping the standing here is what makes the release from jail call for a review.
		if c.validator != nil && c.validator.Jailed {
			if _, err := k.moveStanding(ctx, c.operator, nil); err != nil {
				return err
			}
		}
		signer := findSigner(&s, c.operator)
		switch held := signer != nil && signer.Seated; {
		case r.step.Seated[i] && !held:
			seated = append(seated, c.operator)
		case !r.step.Seated[i] && held:
			unseated = append(unseated, c.operator)
			// Jailed while it was missing blocks, which costs as much as running out of grace.
			if c.validator != nil && c.validator.Jailed && signer.MissedInARow > 0 {
				err = errors.Join(err, k.forfeit(ctx, &s, signer))
			}
		}
	}
	if err := errors.Join(err, k.changeSeats(ctx, &s, seated, unseated)); err != nil {
		return err
	}
	switch {
	case r.step.Done() && s.Control == types.ControlHandingBack:
		err = errors.Join(setControl(ctx, &s, types.ControlRestoring), k.restoreIndex(ctx, &s, int(s.MaxValidators)+indexPage))
	case r.step.Done():
		s.ReviewIn = 0
	case r.step.Stuck:
		s.ReviewIn = stuckReviewBlocks + 1
	}
	if err == nil && !slices.Contains(r.step.Seated, true) {
		var operators []sdk.ValAddress
		operators, err = k.lastResort(ctx)
		s.ReviewIn, err = 1, errors.Join(err, k.changeSeats(ctx, &s, operators, nil))
	}
	// An election hook that delegates to a benched validator must not seat it. Every block that calls one has a review.
	if err == nil && len(k.hooks) > 0 {
		err = k.followTokens(ctx, &s)
	}
	return errors.Join(err, k.seating.Set(ctx, s))
}

// lastResort returns the richest validator if the index holds none that x/staking can bond, and otherwise no one.
func (k *Keeper) lastResort(ctx sdk.Context) ([]sdk.ValAddress, error) {
	if indexed, err := k.readIndex(ctx, 1); err != nil || len(indexed) > 0 {
		return nil, err
	}
	richest, err := k.richest(ctx, present, 1, math.ZeroInt())
	if err == nil && len(richest) == 0 {
		richest, err = k.richest(ctx, away, 1, math.ZeroInt())
	}
	if len(richest) == 0 {
		return nil, err
	}
	return []sdk.ValAddress{richest[0].operator}, err
}

// changeSeats edits the power index. x/staking's EndBlocker, which runs next, bonds and unbonds to match it.
func (k *Keeper) changeSeats(ctx sdk.Context, s *types.StoredSeating, seated, unseated []sdk.ValAddress) error {
	if len(seated)+len(unseated) == 0 {
		return nil
	}
	for _, operator := range seated {
		signer := signerOf(s, operator)
		// A validator that was removed and created again must be able to forfeit again in the same term.
		signer.Seated, signer.Tried, signer.MissedInARow, signer.Forfeited = true, false, 0, false
		if err := errors.Join(k.forgetUnbondings(ctx, operator), k.setIndexed(ctx, operator, true)); err != nil {
			return err
		}
	}
	// The hooks may query the seats.
	if err := errors.Join(k.unseat(ctx, s, unseated), k.seating.Set(ctx, *s)); err != nil {
		return err
	}
	countSeatChanges(len(seated), len(unseated))
	k.callHooks(ctx, func(ctx sdk.Context, hooks types.ElectionHooks) error {
		return hooks.AfterSeatsChanged(ctx, seated, unseated)
	})
	return emit(ctx, &types.EventSeatsChanged{Seated: texts(k.operatorCodec, seated), Unseated: texts(k.operatorCodec, unseated)})
}

// unseat benches validators. Only candidates have a record to charge, so it keeps no count for the others, which
// anyone can create.
func (k *Keeper) unseat(ctx sdk.Context, s *types.StoredSeating, operators []sdk.ValAddress) error {
	if len(operators) == 0 {
		return nil
	}
	for _, operator := range operators {
		signerOf(s, operator).Seated = false
		// A validator without power belongs in the index, where it is out of everyone's way.
		v, err := k.findValidator(ctx, operator)
		if k.power(ctx, v) > 0 {
			err = k.staking.DeleteValidatorByPowerIndex(ctx, v.Validator)
		}
		if err != nil {
			return err
		}
	}
	pool, err := orZero(k.pool.Get(ctx))
	candidates := make(map[string]bool, len(pool.Candidates))
	for _, c := range pool.Candidates {
		candidates[string(c.Operator)] = true
	}
	s.Signers = slices.DeleteFunc(s.Signers, func(signer types.StoredSigner) bool {
		return !signer.Seated && !candidates[string(signer.Operator)]
	})
	return err
}

// forgetUnbondings clears what x/staking keeps of a validator's past unbondings as it is bonded again. x/staking adds
// to that at each unseating, and never shortens it for a validator that rotates. Unbondings on hold are left alone.
func (k *Keeper) forgetUnbondings(ctx context.Context, operator sdk.ValAddress) error {
	v, err := k.staking.GetValidator(ctx, operator)
	if err != nil || len(v.UnbondingIds) == 0 || v.UnbondingOnHoldRefCount != 0 {
		return err
	}
	for _, id := range v.UnbondingIds {
		err = errors.Join(err, k.staking.DeleteUnbondingIndex(ctx, id))
		if k.stakingStore != nil {
			err = errors.Join(err, k.stakingStore.OpenKVStore(ctx).Delete(stakingtypes.GetUnbondingTypeKey(id)))
		}
	}
	v.UnbondingIds = nil
	return errors.Join(err, k.staking.SetValidator(ctx, v))
}
