package analysis

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
)

const one = mechanism.One

func TestFiguresFollowThePapersFormulas(t *testing.T) {
	f, err := Queue{Merit: 2, Picks: 0.5}.Analyze(3, 1.0/16)
	require.NoError(t, err)
	require.True(t, f.Stable)
	require.Empty(t, f.Note)
	require.InDelta(t, math.Log(4), f.DecayRate, 1e-12)
	require.InDelta(t, 1.0/64, f.FailureRate, 1e-12)
	require.InDelta(t, 2, f.EffectiveValve, 1e-12)

	atMerit, err := Queue{Merit: f.EffectiveMerit, Picks: 0.5}.Analyze(3, 0.5)
	require.NoError(t, err)
	require.InDelta(t, 1.0/16, atMerit.FailureRate, 1e-12)
}

func TestRateIsTheMinimumOfTheLegendreTransform(t *testing.T) {
	q, b := Queue{Merit: 1.5, Picks: 0.6}, 10.0
	least := math.Inf(1)
	for time := 2.0; time < 50; time += 0.05 {
		most := 0.0
		for theta := 0.0; theta < 3; theta += 0.002 {
			most = max(most, theta*b/time-q.Picks*math.Expm1(theta)-q.Merit*math.Expm1(-theta))
		}
		least = min(least, time*most)
	}
	require.InDelta(t, least, q.Rate(b), 1e-3)
}

func TestAnUnstableQueueIsExplained(t *testing.T) {
	for _, merit := range []float64{0, 0.3, 0.5} {
		f, err := Queue{Merit: merit, Picks: 0.5}.Analyze(2, 0.25)
		require.NoError(t, err)
		require.Contains(t, f.Note, "unstable")
		require.Equal(t, Figures{FailureRate: 1, EffectiveMerit: 1, Note: f.Note}, f)
	}
}

func TestInputsOutOfRangeAreNamed(t *testing.T) {
	for name, in := range map[string][4]float64{
		"merit": {math.NaN(), 1, 1, 0.1}, "picks": {1, 0, 1, 0.1}, "valve": {2, 1, math.Inf(1), 0.1}, "tolerance": {2, 1, 1, 0},
	} {
		_, err := Queue{in[0], in[1]}.Analyze(in[2], in[3])
		require.ErrorContains(t, err, name+" is")
	}
	_, err := Assess(mechanism.DefaultParams(), nil, 0, 0.1)
	require.ErrorContains(t, err, "not in the pool")
}

func TestMinRhoIsWhereTheQueueTurnsStable(t *testing.T) {
	const picks, reward, availability = 0.4, 0.25, 0.6
	rho := MinRho(picks, reward, availability)
	require.Positive(t, Queue{1.01*rho*availability + picks*reward, picks}.Rate(1))
	require.Zero(t, Queue{0.99*rho*availability + picks*reward, picks}.Rate(1))
	require.Zero(t, MinRho(picks, 2, 0))
	require.Equal(t, Limit, MinRho(picks, 0, 0))
}

// ladder is a pool in which candidate k stands k behind the front.
func ladder(size int) []mechanism.Record {
	pool := make([]mechanism.Record, size)
	for k := range pool {
		pool[k] = mechanism.Record{Merit: mechanism.Fixed(50-k) * one, Rounds: 10 * one, Wins: 5 * one, Support: 5 * one, Due: 5 * one}
	}
	return pool
}

func TestTheEffectiveUptimeAndSeatsMeetTheTolerance(t *testing.T) {
	const tolerance = 0.02
	for _, availability := range []mechanism.Availability{mechanism.Linear, mechanism.Power, mechanism.Exponential} {
		p, pool := mechanism.DefaultParams(), ladder(10)
		p.Seats, p.Availability = 3, availability
		assess := func() Outlook {
			o, err := Assess(p, pool, 0, tolerance)
			require.NoError(t, err)
			return o
		}
		o := assess()
		require.Equal(t, Queue{Merit: 5, Picks: 0.5}, o.Queue)
		require.InDelta(t, 3, o.Valve, 1e-9)
		require.True(t, o.Reachable)

		p.Seats = o.EffectiveSeats
		require.LessOrEqual(t, assess().FailureRate, tolerance)
		p.Seats--
		require.Greater(t, assess().FailureRate, tolerance)
		require.False(t, assess().Reachable)

		p.Seats = 3
		pool[0].Missed = mechanism.Fixed((1 - o.EffectiveUptime) * 5.01 * float64(one))
		require.InDelta(t, tolerance, assess().FailureRate, 1e-6)
	}
}

func TestAnOutlookExplainsItsSpecialCases(t *testing.T) {
	p, shunned := mechanism.DefaultParams(), ladder(4)
	p.Seats, shunned[1].Shunned = 3, true
	for note, pool := range map[string][]mechanism.Record{
		"no history": make([]mechanism.Record, 6), "cannot fail": shunned, "past the valve": ladder(6),
	} {
		o, err := Assess(p, pool, len(pool)-1, 0.1)
		require.NoError(t, err)
		require.Contains(t, o.Note, note)
	}
}

func TestAnOutlookIsAlwaysFinite(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	extreme := func(most mechanism.Fixed) mechanism.Fixed {
		return []mechanism.Fixed{0, min(1, most), most / 2, most}[random.IntN(4)]
	}
	for range 20_000 {
		p := mechanism.DefaultParams()
		p.Seats, p.Rho, p.SeatPressure = 1+random.IntN(4), extreme(100*one), extreme(one)
		pool := make([]mechanism.Record, 1+random.IntN(5))
		for k := range pool {
			r := mechanism.Record{Rounds: extreme(1e9 * one), Due: extreme(1e9 * one), Merit: extreme(1e9*one) * mechanism.Fixed(1-2*random.IntN(2)), Shunned: random.IntN(5) == 0}
			r.Missed, r.Wins, r.Support = extreme(r.Due), extreme(r.Rounds), extreme(r.Rounds)
			pool[k] = r
		}
		o, err := Assess(p, pool, 0, []float64{5e-324, 0.1, 1}[random.IntN(3)])
		require.NoError(t, err)
		for _, x := range []float64{o.Merit, o.Picks, o.Valve, o.DecayRate, o.FailureRate, o.EffectiveValve, o.EffectiveMerit, o.EffectiveUptime, o.Uptime, o.Lost} {
			if !(x >= 0 && x <= Limit) {
				t.Fatalf("%+v from %+v", o, pool)
			}
		}
	}
}
