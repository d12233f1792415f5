package mechanism

import (
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// electorate runs rounds of standing ballots in memory.
type electorate struct {
	params    Params
	packed    bool
	records   []Record
	entrants  Set
	histories []History
	vetoes    []Set
	ballots   []Ballot
}

func newElectorate(p Params, candidates int) *electorate {
	return &electorate{params: p, records: make([]Record, candidates)}
}

func (e *electorate) enrol(stake *big.Int, vetoes Set) {
	round, h := NewRound(e.params, e.records), make(History, len(e.records))
	for j := range h {
		h[j] = round.Average(j)
	}
	e.histories, e.vetoes, e.ballots = append(e.histories, h), append(e.vetoes, vetoes), append(e.ballots, Ballot{Stake: stake})
}

// enter adds a candidate at the end of the pool.
func (e *electorate) enter(r Record) {
	e.entrants.Add(len(e.records))
	e.records = append(e.records, Enter(e.params, e.records, r))
	for i := range e.histories {
		e.histories[i] = append(e.histories[i], Entry{})
	}
}

// leave removes the last candidate of the pool.
func (e *electorate) leave() Record {
	last := len(e.records) - 1
	kept := Leave(e.params, e.records, last)
	e.records = e.records[:last]
	for i := range e.histories {
		e.histories[i] = e.histories[i][:last]
	}
	return kept
}

func (e *electorate) vote(t testing.TB) (*Round, *Count) {
	round := NewRound(e.params, e.records)
	for i, h := range e.histories {
		round.Welcome(h, e.entrants, e.vetoes[i])
		if e.packed {
			var read History
			require.NoError(t, read.Unpack(h.Pack(nil)))
			require.True(t, slices.Equal(h, read))
		}
		round.Stand(h, e.vetoes[i], &e.ballots[i])
	}
	e.entrants = Set{}
	return round, Tally(e.params, len(e.records), e.ballots)
}

// serve settles the round, in which candidates past the end of downtime miss nothing.
func (e *electorate) serve(round *Round, count *Count, downtime []Fixed) []Share {
	service := make([]Service, len(e.records))
	for _, j := range count.Elected() {
		service[j].Due = One
		if j < len(downtime) {
			service[j].Missed = downtime[j]
		}
	}
	settlement := NewSettlement(round, count, SetOf(count.Elected()...), service)
	shares := make([]Share, len(e.histories))
	for i, h := range e.histories {
		shares[i] = settlement.Settle(h, &e.ballots[i])
	}
	e.records = settlement.Records()
	return shares
}

// run returns the number of seats that each candidate won.
func (e *electorate) run(t testing.TB, rounds int, downtime []Fixed) []int {
	seats := make([]int, len(e.records))
	for range rounds {
		round, count := e.vote(t)
		for _, j := range count.Elected() {
			seats[j]++
		}
		e.serve(round, count, downtime)
	}
	return seats
}
