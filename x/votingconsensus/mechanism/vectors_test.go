package mechanism

import (
	"encoding/json"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const tolerance = 1e-5

type vectorVoter struct {
	Voter, Name, Stake, Peer   string
	Picks, Backed, Vetoes      []string
	Prior, Posterior, Pressure []Fixed
}

type vector struct {
	Params          Params
	Candidates      []string
	Ballots, Voters []vectorVoter
	Downtime        [][]Fixed
}

type wantedRound struct {
	Elected []string
	Scores  map[string]string
	Trust   map[string]map[string]Fixed
	Voters  map[string]vectorVoter
}

type wanted struct {
	wantedRound
	Rounds []wantedRound
}

func (v vector) set(names []string) Set {
	var s Set
	for _, name := range names {
		s.Add(slices.Index(v.Candidates, name))
	}
	return s
}

func (v vectorVoter) stake(t *testing.T) *big.Int {
	stake, ok := new(big.Int).SetString(v.Stake, 10)
	require.True(t, ok)
	return stake
}

func float(f Fixed) float64 { return float64(f) / float64(One) }

func forEachVector(t *testing.T, kind string, check func(*testing.T, vector, wanted)) {
	files, err := filepath.Glob("testdata/" + kind + "-*.want.json")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			v, want := vector{Params: DefaultParams()}, wanted{}
			data, err := os.ReadFile(strings.Replace(file, ".want", "", 1))
			require.NoError(t, err)
			require.NoError(t, json.Unmarshal(data, &v))
			require.NoError(t, v.Params.Validate())
			data, err = os.ReadFile(file)
			require.NoError(t, err)
			require.NoError(t, json.Unmarshal(data, &want))
			check(t, v, want)
		})
	}
}

func requireResult(t *testing.T, v vector, want wantedRound, count *Count) {
	require.Equal(t, v.set(want.Elected), SetOf(count.Elected()...))
	total, _ := count.Totals().Stake.Float64()
	for j, name := range v.Candidates {
		wantScore, err := strconv.ParseFloat(want.Scores[name], 64)
		require.NoError(t, err)
		score, err := strconv.ParseFloat(FormatScore(count.Score(j)), 64)
		require.NoError(t, err)
		require.InDelta(t, wantScore, score, tolerance*total, name)
	}
}

func TestTalliesMatchTheVectors(t *testing.T) {
	forEachVector(t, "tally", func(t *testing.T, v vector, want wanted) {
		var ballots []Ballot
		for _, b := range v.Ballots {
			ballot := Ballot{Stake: b.stake(t), Picks: v.set(b.Picks), Backed: v.set(b.Backed), Prior: b.Prior, Posterior: b.Posterior}
			if peer := slices.IndexFunc(v.Ballots, func(o vectorVoter) bool { return o.Voter == b.Peer }); peer >= 0 {
				ballot.Peer = v.set(v.Ballots[peer].Picks)
			}
			ballots = append(ballots, ballot)
		}
		count := Tally(v.Params, len(v.Candidates), ballots)
		requireResult(t, v, want.wantedRound, count)
		for i, b := range v.Ballots {
			for j, name := range v.Candidates {
				require.InDelta(t, float(want.Trust[b.Voter][name]), float(count.Trust(&ballots[i], j)), tolerance)
			}
		}
	})
}

func TestReplaysMatchTheVectors(t *testing.T) { testReplays(t, false, tolerance) }

func TestReplaysMatchTheVectorsWithHistoriesPackedAsOnTheChain(t *testing.T) {
	testReplays(t, true, float(coarseStep))
}

// derived is the tolerance for a prior worked out from the voter's own chance, the one use of SharedPicks.
func testReplays(t *testing.T, packed bool, derived float64) {
	forEachVector(t, "replay", func(t *testing.T, v vector, want wanted) {
		e := newElectorate(v.Params, len(v.Candidates))
		e.packed = packed
		for _, voter := range v.Voters {
			e.enrol(voter.stake(t), v.set(voter.Vetoes))
		}
		require.Len(t, want.Rounds, len(v.Downtime))
		for n, downtime := range v.Downtime {
			round, count := e.vote(t)
			requireResult(t, v, want.Rounds[n], count)
			for i, voter := range v.Voters {
				wantVoter, b := want.Rounds[n].Voters[voter.Name], e.ballots[i]
				require.Equal(t, v.set(wantVoter.Picks), b.Picks)
				for j, entry := range e.histories[i] {
					require.InDelta(t, float(wantVoter.Pressure[j]), float(round.Pressure(j, entry)), tolerance)
					require.InDelta(t, float(wantVoter.Prior[j]), float(b.Prior[j]), tolerance)
					require.InDelta(t, float(wantVoter.Prior[j]), float(round.Prior(j, entry, round.OwnChance(j, entry))), derived)
					require.InDelta(t, float(wantVoter.Posterior[j]), float(b.Posterior[j]), tolerance)
				}
			}
			e.serve(round, count, downtime)
		}
	})
}
