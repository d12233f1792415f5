package paper

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSimulatedQueuesDecayAtThePapersRate(t *testing.T) {
	trials := make([]trial, 6)
	for n := range trials {
		trials[n].queue = runQueues(uint64(n))
	}
	for m, merit := range simulatedMerits {
		series, decay := failures(trials, m)
		require.InEpsilon(t, math.Log(merit/picks), decay, 0.05)
		for _, point := range series.Points {
			require.Less(t, point.Y, math.Pow(picks/merit, point.X), "the formula is an upper bound")
		}
	}
}

func TestVotersEarnNoMoreThanTheWinnersPay(t *testing.T) {
	for _, byStake := range runRewards(1) {
		paid := 0.0
		for _, curve := range byStake {
			require.True(t, slices.IsSorted(curve[:]))
			paid += curve[rewardRounds-1] * voters / stakeKinds
		}
		require.Positive(t, paid)
		require.LessOrEqual(t, paid, 12.5*21*rewardRounds)
	}
}

func TestTheBribersWinWithoutTrust(t *testing.T) {
	for _, c := range briberyCases {
		e := c.run(1)
		require.Subset(t, e.counts[withoutTrust].elected, c.bribers)
		require.Less(t, e.bribed, 1.0)
		require.Greater(t, e.counts[informed].scores[reliable], e.counts[naive].scores[reliable], "true reports earn more trust")
	}
}
