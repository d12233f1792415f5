package mechanism

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func withSeats(p Params, seats int) Params {
	p.Seats = seats
	return p
}

func randomBallots(rng *rand.Rand, voters, candidates int, stakeBits uint) []Ballot {
	ballots := make([]Ballot, voters)
	for i := range ballots {
		b := &ballots[i]
		b.Stake = new(big.Int).Lsh(big.NewInt(2+rng.Int64N(1<<20)), stakeBits-21)
		for j := range candidates {
			b.Prior, b.Posterior = append(b.Prior, Fixed(rng.Int64N(int64(One)+1))), append(b.Posterior, Fixed(rng.Int64N(int64(One)+1)))
			for _, set := range []*Set{&b.Picks, &b.Backed, &b.Peer} {
				if rng.IntN(2) == 0 {
					set.Add(j)
				}
			}
		}
	}
	return ballots
}

// The paper's theorem. The other ballots move the mean by the same amount whatever she reports.
func TestTheTrueBeliefEarnsTheMostExpectedTrust(t *testing.T) {
	for _, scoring := range []Scoring{Quadratic, Logarithmic} {
		p := withSeats(PaperParams(), 1)
		p.Scoring = scoring
		ballots := randomBallots(seeded(), 6, 1, 30)
		expected := func(truth, prior, posterior Fixed) float64 {
			ballots[0].Prior[0], ballots[0].Posterior[0] = prior, posterior
			ballots[0].Peer = SetOf(0)
			ifPicked := Tally(p, 1, ballots).Trust(&ballots[0], 0)
			ballots[0].Peer = Set{}
			ifNot := Tally(p, 1, ballots).Trust(&ballots[0], 0)
			return float(truth)*float(ifPicked) + float(One-truth)*float(ifNot)
		}
		for truth := One / 20; truth < One; truth += One / 10 {
			best := expected(truth, truth, truth)
			for report := Fixed(0); report <= One; report += One / 100 {
				if report != truth {
					require.Less(t, expected(truth, report, truth), best, "%s: prior %s for %s", scoring, report, truth)
					require.Less(t, expected(truth, truth, report), best, "%s: posterior %s for %s", scoring, report, truth)
				}
			}
		}
	}
}

func TestUnderGuardedTheTrueShareEarnsTheMostTrust(t *testing.T) {
	for _, scoring := range []Scoring{Quadratic, Logarithmic} {
		p := DefaultParams()
		p.Scoring = scoring
		ballots := randomBallots(seeded(), 9, 1, 30)
		truth := Tally(p, 1, ballots).Support(0)
		trust := func(report Fixed) Fixed {
			ballots[0].Prior[0], ballots[0].Posterior[0] = report, report
			return Tally(p, 1, ballots).Trust(&ballots[0], 0)
		}
		for report := Fixed(0); report <= One; report += One / 50 {
			require.LessOrEqual(t, trust(report), trust(truth))
		}
		require.Less(t, trust(0), trust(truth))
	}
}

func TestSplittingStakeOverAccountsChangesNoGuardedScore(t *testing.T) {
	for _, stakeBits := range []uint{30, 90, 256} {
		ballots := randomBallots(seeded(), 8, 10, stakeBits)
		whole := Tally(DefaultParams(), 10, ballots)
		half := ballots[0]
		half.Stake = new(big.Int).Quo(half.Stake, big.NewInt(3))
		ballots[0].Stake.Sub(ballots[0].Stake, half.Stake)
		split := Tally(DefaultParams(), 10, append(ballots, half))
		for j := range 10 {
			require.Equal(t, whole.Score(j).String(), split.Score(j).String())
		}
	}
}

func TestACountResumedAfterEveryBallotGivesTheSameScores(t *testing.T) {
	for _, p := range []Params{DefaultParams(), PaperParams()} {
		ballots := randomBallots(seeded(), 12, 70, 100)
		paged := NewCount(p, 70)
		for paged.Pass() != Counted {
			for i := range slices.Backward(ballots) {
				paged.Add(&ballots[i])
				var err error
				paged, err = ResumeCount(p, paged.Totals())
				require.NoError(t, err)
			}
			paged.NextPass()
		}
		whole := Tally(p, 70, ballots)
		for j := range 70 {
			require.Equal(t, whole.Score(j).String(), paged.Score(j).String())
		}
	}
}

func TestALoneVoterHasNoTrustUnderPaper(t *testing.T) {
	ballots := randomBallots(seeded(), 1, 4, 30)
	count := Tally(withSeats(PaperParams(), 2), 4, ballots)
	require.Zero(t, count.Trust(&ballots[0], 1))
	require.Equal(t, []int{0, 1}, count.Elected())
}

func TestBackedIsTheTopByPressureWithTiesToTheEarlier(t *testing.T) {
	rng := seeded()
	for range 500 {
		m := 1 + rng.IntN(150)
		p, h, vetoes, order := withSeats(DefaultParams(), 1+rng.IntN(m+5)), make(History, m), Set{}, []int{}
		for j := range h {
			h[j].Profit = Fixed(rng.IntN(12) - 6)
			if rng.IntN(4) == 0 {
				vetoes.Add(j)
			} else {
				order = append(order, j)
			}
		}
		slices.SortStableFunc(order, func(a, b int) int { return int(h[b].Profit - h[a].Profit) })
		require.Equal(t, SetOf(order[:min(len(order), p.Seats)]...), NewRound(p, make([]Record, m)).Backed(h, vetoes))
	}
}

func TestRewardSharesNearlyFillTheWholeAndNeverExceedIt(t *testing.T) {
	for _, stakeBits := range []uint{21, 64, 90, 256} {
		e := newElectorate(withSeats(DefaultParams(), 4), 9)
		for i, b := range randomBallots(seeded(), 20, 0, stakeBits) {
			e.enrol(b.Stake, SetOf(i%9))
		}
		for range 10 {
			round, count := e.vote(t)
			var total Share
			for _, share := range e.serve(round, count, []Fixed{One / 3, One}) {
				total += share
			}
			require.LessOrEqual(t, total, wholeShare)
			require.Greater(t, total, wholeShare-1000)
		}
	}
}

func TestALateCandidateIsTriedWithinARotationAndGetsItsShare(t *testing.T) {
	for name, c := range map[string]struct {
		memory Fixed
		voters int
		vetoes Set
	}{
		"many voters":       {DefaultParams().Memory, 30, Set{}},
		"one voter":         {DefaultParams().Memory, 1, Set{}},
		"full memory":       {One, 5, Set{}},
		"two vetoed by all": {DefaultParams().Memory, 5, SetOf(0, 1)},
	} {
		t.Run(name, func(t *testing.T) {
			p := withSeats(DefaultParams(), 2)
			p.Memory = c.memory
			e := newElectorate(p, 9)
			for i := range c.voters {
				e.enrol(big.NewInt(int64(100+i)), c.vetoes)
			}
			e.run(t, 60, nil)
			e.enter(Record{})
			require.InDelta(t, 1.5, e.run(t, 5, nil)[9], 0.5)
			require.InDelta(t, 80/(10-c.vetoes.Len()), e.run(t, 40, nil)[9], 2)

			e.enter(e.leave())
			require.InDelta(t, 20/(10-c.vetoes.Len()), e.run(t, 10, nil)[9], 1)
		})
	}
}

func TestLeavingAndReturningWipesNoRecordAndEarnsNoTurn(t *testing.T) {
	e := newElectorate(withSeats(DefaultParams(), 2), 8)
	e.enrol(big.NewInt(1), Set{})
	for e.run(t, 1, nil)[7] == 0 {
		continue
	}
	e.enter(e.leave())
	require.Zero(t, e.run(t, 1, nil)[7], "it had just served")

	e.run(t, 20, []Fixed{7: One / 2})
	before := e.records[7].Unavailability(e.params)
	kept := e.leave()
	e.run(t, 200, nil)
	e.enter(kept)
	require.Equal(t, before, e.records[7].Unavailability(e.params))
	require.Zero(t, e.run(t, 30, nil)[7])
}

func TestLogarithmAndExponentialAreAccurate(t *testing.T) {
	for y := minLogBelief; y < One; y += 99_991 {
		require.InDelta(t, -math.Log(float(y)), float(negLog(y)), 2e-9)
		require.InDelta(t, math.Exp(-3*float(y)), float(Exponential.Of(y)), 2e-9)
	}
	require.Equal(t, One, Exponential.Of(0))
}

func TestParseFixedRoundsAndRefuses(t *testing.T) {
	for text, want := range map[string]Fixed{"0": 0, "10": 10 * One, ".5": One / 2, "-1.25": -5 * One / 4, "0.9999999995": One} {
		got, err := ParseFixed(text)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
	for _, text := range []string{"", ".", "-", "1e3", "0,5", "1.2.3", "1x1", " 1", "NaN", "1000000000"} {
		_, err := ParseFixed(text)
		require.Error(t, err, text)
	}
}

func FuzzParseFixed(f *testing.F) {
	f.Add("-100.250")
	f.Fuzz(func(t *testing.T, text string) {
		if value, err := ParseFixed(text); err == nil && value > -maxRecord && value < maxRecord {
			again, err := ParseFixed(value.String())
			require.NoError(t, err)
			require.Equal(t, value, again)
		}
	})
}

func FuzzUnpackHistory(f *testing.F) {
	f.Add(History{{Picks: 3 * One, WinningPicks: One, SharedPicks: One / 3, Profit: -One}, {Picks: maxRecord, Profit: maxRecord}}.Pack(nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		var h, again History
		if h.Unpack(data) == nil {
			require.NoError(t, again.Unpack(h.Pack(nil)))
			require.True(t, slices.Equal(h, again))
		}
	})
}

func FuzzSetFromBytes(f *testing.F) {
	f.Add([]byte{0, 5, 0})
	f.Fuzz(func(t *testing.T, data []byte) {
		s := SetFromBytes(data)
		require.Equal(t, s, SetFromBytes(s.Bytes()))
		require.Equal(t, s, SetOf(slices.Collect(s.All())...))
	})
}

// Two seats rotate among four candidates, until the one that misses half its blocks drops out.
func Example() {
	params := DefaultParams()
	params.Seats = 2
	records, history := make([]Record, 4), make(History, 4)
	downtime := []Fixed{0, 0, 0, One / 2}

	for range 5 {
		round := NewRound(params, records)
		ballots := []Ballot{{Stake: big.NewInt(100)}}
		round.Stand(history, Set{}, &ballots[0])
		count := Tally(params, len(records), ballots)
		fmt.Println(count.Elected())

		service := make([]Service, len(records))
		for _, j := range count.Elected() {
			service[j] = Service{Due: One, Missed: downtime[j]}
		}
		settlement := NewSettlement(round, count, SetOf(count.Elected()...), service)
		settlement.Settle(history, &ballots[0])
		records = settlement.Records()
	}
	// Output:
	// [0 1]
	// [2 3]
	// [0 1]
	// [0 2]
	// [1 2]
}
