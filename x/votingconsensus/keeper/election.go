package keeper

import (
	"context"
	"math/big"
	"slices"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// election is a round and its pool, in the mechanism's form.
//
// The mechanism numbers candidates by tokens, which change from round to round. A stored history is by slot instead,
// and a candidate keeps its slot while it stays in the pool.
type election struct {
	types.Round
	params    mechanism.Params
	pool      []types.StoredCandidate
	records   []mechanism.Record
	index     map[string]int // operator → candidate
	slotOf    []int          // candidate → slot
	slots     int
	newest    uint64 // the last round in which a candidate entered
	maxVetoes int
	beliefs   *mechanism.Round

	// Scratch, which the next voter overwrites.
	bySlot, history mechanism.History
	ballot          mechanism.Ballot
	stored          types.StoredHistory
	packed          []byte
}

func newElection(round types.Round, pool types.StoredPool) (*election, error) {
	m := len(pool.Candidates)
	e := &election{
		Round: round, pool: pool.Candidates, records: make([]mechanism.Record, m),
		index: make(map[string]int, m), slotOf: make([]int, m), history: make(mechanism.History, m),
	}
	var err error
	if e.params, err = round.Params.Mechanism(); err != nil {
		return nil, err
	}
	for j, c := range e.pool {
		if e.records[j], err = c.Record.Mechanism(); err != nil {
			return nil, err
		}
		e.index[string(c.Operator)], e.slotOf[j] = j, int(c.Slot)
		e.slots, e.newest = max(e.slots, int(c.Slot)+1), max(e.newest, c.Since)
	}
	vetoShare, err := mechanism.ParseFixed(round.Params.VetoShare)
	e.maxVetoes = int((vetoShare*mechanism.Fixed(m) + mechanism.One - 1) / mechanism.One)
	e.beliefs = mechanism.NewRound(e.params, e.records)
	return e, err
}

func (k *Keeper) loadElection(ctx context.Context, round types.Round) (*election, error) {
	pool, err := orZero(k.pool.Get(ctx))
	if err != nil {
		return nil, err
	}
	return newElection(round, pool)
}

// vetoSet returns the first of a voter's vetoes that are in the pool, as many as apply.
func (e *election) vetoSet(vetoes [][]byte) mechanism.Set {
	var set mechanism.Set
	room := e.maxVetoes
	for _, operator := range vetoes {
		if j, found := e.index[string(operator)]; found && room > 0 {
			set.Add(j)
			room--
		}
	}
	return set
}

// gather fills e.history from a history by slot. A slot past its end is an entrant's, which Welcome fills.
func (e *election) gather(bySlot mechanism.History) {
	history := e.history
	for j, slot := range e.slotOf {
		if slot < len(bySlot) {
			history[j] = bySlot[slot]
		} else {
			history[j] = mechanism.Entry{}
		}
	}
}

// scatter returns e.history by slot.
func (e *election) scatter() mechanism.History {
	bySlot, history := slices.Grow(e.bySlot[:0], e.slots)[:e.slots], e.history
	clear(bySlot)
	for j, slot := range e.slotOf {
		bySlot[slot] = history[j]
	}
	e.bySlot = bySlot
	return bySlot
}

// pack returns e.history as it is stored, and rounds it to that. Every later reading then derives the same ballot.
func (e *election) pack() []byte {
	e.packed = e.scatter().Pack(e.packed[:0])
	e.gather(e.bySlot)
	return e.packed
}

// decode reads a value of rawHistories into scratch.
func (e *election) decode(raw []byte) (*types.StoredHistory, error) {
	e.stored = types.StoredHistory{Entries: e.stored.Entries[:0]}
	return &e.stored, e.stored.Unmarshal(raw)
}

// read fills e.history and e.ballot from a history that this round's count wrote.
func (e *election) read(stored *types.StoredHistory) error {
	if err := e.bySlot.Unpack(stored.Entries); err != nil {
		return err
	}
	e.gather(e.bySlot)
	e.fillBallot(stored.Vote)
	return nil
}

// fillBallot makes e.ballot the vote, with standing beliefs from e.history where she gave none.
func (e *election) fillBallot(vote *types.StoredVote) {
	b := &e.ballot
	if vote == nil {
		b.Picks = mechanism.Set{}
		return
	}
	b.Stake = vote.Stake.BigIntMut()
	b.Picks, b.Backed = mechanism.SetFromBytes(vote.Picks), mechanism.SetFromBytes(vote.Backed)
	b.Peer = mechanism.SetFromBytes(vote.PeerPicks)
	e.beliefs.Believe(e.history, b)
	for j, belief := range vote.Prior {
		b.Prior[j] = mechanism.Fixed(belief)
	}
	for j, belief := range vote.Posterior {
		b.Posterior[j] = mechanism.Fixed(belief)
	}
}

// catchUp fills e.history with a voter's history as of this round's opening, and returns her share of the last
// counted round's rewards if she is still due it. stored is nil for a new voter, and last before the first result.
func (e *election) catchUp(stored *types.StoredHistory, last *countedElection, vetoes mechanism.Set) (mechanism.Share, error) {
	if stored == nil {
		for j := range e.history {
			e.history[j] = e.beliefs.Average(j)
		}
		return 0, nil
	}
	var (
		share mechanism.Share
		err   error
	)
	// Every count that ends visits every voter, so at most one round is ever missing from a history.
	if last.settles(stored) {
		share, err = last.settle(stored)
		e.gather(last.scatter())
	} else {
		err = e.bySlot.Unpack(stored.Entries)
		e.gather(e.bySlot)
	}
	if e.newest > stored.Round {
		e.beliefs.Welcome(e.history, e.enteredAfter(stored.Round), vetoes)
	}
	return share, err
}

func (e *election) enteredAfter(round uint64) (entrants mechanism.Set) {
	for j := range e.pool {
		if e.pool[j].Since > round {
			entrants.Add(j)
		}
	}
	return entrants
}

// countedElection is the last election that has a result.
type countedElection struct {
	*election
	outcome    types.StoredOutcome
	count      *mechanism.Count
	settlement *mechanism.Settlement // nil until its books are closed
}

func newCountedElection(outcome types.StoredOutcome) (*countedElection, error) {
	e, err := newElection(outcome.Round, outcome.Pool)
	if err != nil {
		return nil, err
	}
	c := &countedElection{election: e, outcome: outcome}
	if c.count, err = outcome.Totals.Resume(e.params); err != nil || !outcome.Closed {
		return c, err
	}
	service := make([]mechanism.Service, len(e.pool))
	for j := range service {
		service[j] = mechanism.Service{Due: mechanism.Fixed(outcome.Due[j]), Missed: mechanism.Fixed(outcome.Missed[j])}
	}
	c.settlement = mechanism.NewSettlement(e.beliefs, c.count, mechanism.SetFromBytes(outcome.Elected), service)
	return c, nil
}

// loadCountedElection returns nil before the first result.
func (k *Keeper) loadCountedElection(ctx context.Context) (*countedElection, error) {
	outcome, err := orNil(k.outcome.Get(ctx))
	if outcome == nil {
		return nil, err
	}
	return newCountedElection(*outcome)
}

// settles reports whether the history is waiting for this round to be added to it.
func (c *countedElection) settles(stored *types.StoredHistory) bool {
	return c != nil && c.settlement != nil && stored.Round == c.Number
}

// settle leaves in c.history the stored history with this round added, and returns her unpaid share of its rewards.
func (c *countedElection) settle(stored *types.StoredHistory) (mechanism.Share, error) {
	if err := c.read(stored); err != nil {
		return 0, err
	}
	share := c.settlement.Settle(c.history, &c.ballot)
	if stored.Vote == nil || stored.Vote.Paid {
		return 0, nil
	}
	return share, nil
}

func storedTotals(t mechanism.Totals) types.StoredTotals {
	raw := func(list []*big.Int) [][]byte {
		out := make([][]byte, len(list))
		for j, sum := range list {
			out[j] = sum.Bytes()
		}
		return out
	}
	return types.StoredTotals{
		Pass: uint32(t.Pass), Voters: t.Voters, Stake: t.Stake.Bytes(),
		Picked: raw(t.Picked), PickedLoss: raw(t.PickedLoss), PassedLoss: raw(t.PassedLoss),
		InFavour: raw(t.For), Against: raw(t.Against),
	}
}
