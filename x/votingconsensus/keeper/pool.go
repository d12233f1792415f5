package keeper

import (
	"errors"

	"cosmossdk.io/math"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// freezePool makes the richest eligible validators the round's candidates, and returns their number.
func (k *Keeper) freezePool(ctx sdk.Context, round types.Round) (uint32, error) {
	previous, err := orZero(k.pool.Get(ctx))
	if err != nil {
		return 0, err
	}
	last, err := newElection(round, previous)
	if err != nil {
		return 0, err
	}
	richest, err := k.richest(ctx, present, int(round.Params.MaxCandidates), round.Params.MinCandidateStake)
	if err != nil {
		return 0, err
	}
	var (
		pool           = make([]types.StoredCandidate, len(richest))
		staying, slots mechanism.Set
		incumbents     []mechanism.Record
	)
	for j, v := range richest {
		if was, found := last.index[string(v.operator)]; found {
			pool[j] = last.pool[was]
			staying.Add(was)
			slots.Add(int(pool[j].Slot))
			incumbents = append(incumbents, last.records[was])
		}
		pool[j].Rate = rateOf(v.Validator)
	}
	for was, c := range last.pool {
		if !staying.Has(was) {
			if err := k.shelveRecord(ctx, c.Operator, mechanism.Leave(last.params, last.records, was)); err != nil {
				return 0, err
			}
		}
	}
	slot := 0
	for j, v := range richest {
		if pool[j].Operator != nil {
			continue
		}
		record, err := k.unshelveRecord(ctx, v.operator)
		if err != nil {
			return 0, err
		}
		for slots.Has(slot) {
			slot++
		}
		slots.Add(slot)
		pool[j].Operator, pool[j].Slot, pool[j].Since = v.operator, uint32(slot), round.Number
		pool[j].Record = types.NewCandidateRecord(mechanism.Enter(last.params, incumbents, record))
	}
	return uint32(len(pool)), k.setPool(ctx, types.StoredPool{Candidates: pool})
}

// setPool also stores the pool's tokens alone, for x/mint to read in every block.
func (k *Keeper) setPool(ctx sdk.Context, pool types.StoredPool) error {
	tokens := math.ZeroInt()
	for _, c := range pool.Candidates {
		tokens = tokens.Add(c.Rate.Tokens)
	}
	return errors.Join(k.pool.Set(ctx, pool), k.poolTokens.Set(ctx, tokens))
}

// shelveRecord keeps the record of a candidate that leaves the pool, for as long as its validator exists.
func (k *Keeper) shelveRecord(ctx sdk.Context, operator []byte, record mechanism.Record) error {
	v, err := k.findValidator(ctx, operator)
	if v == nil {
		return err
	}
	shelved := types.NewCandidateRecord(record)
	return k.updateOperator(ctx, operator, func(o *types.StoredOperator) { o.Record = &shelved })
}

// unshelveRecord returns the record of a candidate that enters the pool, which is empty if it is new.
func (k *Keeper) unshelveRecord(ctx sdk.Context, operator []byte) (mechanism.Record, error) {
	var shelved *types.CandidateRecord
	err := k.updateOperator(ctx, operator, func(o *types.StoredOperator) { shelved, o.Record = o.Record, nil })
	if err != nil || shelved == nil {
		return mechanism.Record{}, err
	}
	return shelved.Mechanism()
}

func (k *Keeper) updateOperator(ctx sdk.Context, operator []byte, change func(*types.StoredOperator)) error {
	state, err := orZero(k.operators.Get(ctx, operator))
	if err != nil {
		return err
	}
	if change(&state); state == (types.StoredOperator{}) {
		return k.operators.Remove(ctx, operator)
	}
	return k.operators.Set(ctx, operator, state)
}

// closeBooks adds the last counted round, with the blocks signed since the last closing, to the candidates' records,
// and sets aside the rewards that it returns. Each voter's part follows when the next count reaches her.
func (k *Keeper) closeBooks(ctx sdk.Context) (sdk.Coins, error) {
	outcome, err := orNil(k.outcome.Get(ctx))
	if outcome == nil || outcome.Closed {
		return nil, err
	}
	if outcome.Due, outcome.Missed, err = k.takeService(ctx, outcome.Pool); err != nil {
		return nil, err
	}
	if outcome.Rewards, err = k.splitPot(ctx, outcome.Round.Number); err != nil {
		return nil, err
	}
	outcome.Closed = true
	if err := k.outcome.Set(ctx, *outcome); err != nil {
		return nil, err
	}
	counted, err := newCountedElection(*outcome)
	if err != nil {
		return nil, err
	}
	pool := outcome.Pool
	for j, record := range counted.settlement.Records() {
		pool.Candidates[j].Record = types.NewCandidateRecord(record)
	}
	return outcome.Rewards, k.pool.Set(ctx, pool)
}
