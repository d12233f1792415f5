package tallyfile

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
)

const sample = `{"round": 7, "height": 90, "chain_id": "test", "monikers": {"b": "Bee"},
"params": {"rule": "paper", "seats": 2}, "candidates": ["a", "b", "c"], "ballots": [
{"voter": "v0", "stake": "10", "picks": ["c"], "prior": [0, 0, 0], "posterior": [0, 0, 0], "peer": "v1"},
{"voter": "v1", "stake": "5", "picks": [], "prior": [1, 1, 1], "posterior": [1, 1, 1], "peer": "v0"}]}`

func recount(text string) (*Result, error) {
	f, err := Read(strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	return f.Recount()
}

func TestRecountsMatchTheVectors(t *testing.T) {
	files, err := filepath.Glob("../../x/votingconsensus/mechanism/testdata/tally-*.want.json")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		var want struct {
			Elected []string
			Scores  map[string]json.Number
			Trust   map[string]map[string]mechanism.Fixed
		}
		data, err := os.ReadFile(file)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(data, &want))
		f, err := Load(strings.Replace(file, ".want", "", 1))
		require.NoError(t, err)
		got, err := f.Recount()
		require.NoError(t, err)
		require.ElementsMatch(t, want.Elected, got.Elected)
		total, _ := got.Stake.Tokens.Float64()
		for j, name := range f.Candidates {
			wantScore, err := want.Scores[name].Float64()
			require.NoError(t, err)
			score, err := strconv.ParseFloat(got.Scores[name], 64)
			require.NoError(t, err)
			require.InDelta(t, wantScore, score, 1e-5*total)
			for i, b := range f.Ballots {
				require.InDelta(t, int64(want.Trust[b.Voter][name]), int64(got.Trust(i, j)), 1e4)
			}
		}
	}
}

func TestARoundBelowQuorumElectsByStakeAndStillScores(t *testing.T) {
	got, err := recount(strings.Replace(sample, `"round": 7`, `"elect_by_stake": 1`, 1))
	require.NoError(t, err)
	require.Equal(t, []string{"a"}, got.Elected)
	require.Equal(t, "0.000000000", got.Scores["a"])
	require.Equal(t, mechanism.Fraction(10, 15), got.Support["c"])
}

func TestARoundWithNoBallotsElectsTheFirstCandidates(t *testing.T) {
	var out bytes.Buffer
	require.NoError(t, (&File{Params: mechanism.PaperParams(), Candidates: []string{"a", "b"}}).Write(&out))
	got, err := recount(out.String())
	require.NoError(t, err)
	require.Equal(t, []string{"a", "b"}, got.Elected)
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	for _, c := range []struct{ old, replacement, want string }{
		{`, "seats": 2`, ``, "params: seats is 0"},
		{`"b", "c"]`, `"a", "c"]`, `candidates[1] is "a"`},
		{`["c"]`, `["d"]`, `ballots[0], of voter "v0": picks has "d"`},
		{`["c"]`, `["c", "c"]`, "twice"},
		{`["c"]`, `["a", "b", "c"]`, "the limit is 2"},
		{`"10"`, `"-1"`, "line 3: ballots[0].stake"},
		{`"stake": "10", `, ``, "needs a voter and a stake"},
		{`"voter": "v1"`, `"voter": "v0"`, "one ballot"},
		{`[0, 0, 0]`, `[0, 0]`, "prior has 2 numbers"},
		{`"posterior": [1, 1, 1]`, `"posterior": [1, 1.5, 1]`, "posterior[1] is 1.5"},
		{`"peer": "v1"`, `"peer": "v0"`, "another voter"},
		{`"round": 7`, `"elect_by_stake": -1`, "elect_by_stake"},
	} {
		_, err := recount(strings.Replace(sample, c.old, c.replacement, 1))
		require.ErrorContains(t, err, c.want)
	}
}

func FuzzWhatIsWrittenRecountsAlike(f *testing.F) {
	f.Add(sample)
	f.Add(strings.Replace(sample, "paper", "guarded", 1))
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Read(strings.NewReader(strings.ToValidUTF8(text, "?")))
		if err != nil {
			return
		}
		want, err := file.Recount()
		if err != nil {
			return
		}
		var out bytes.Buffer
		require.NoError(t, file.Write(&out))
		got, err := recount(out.String())
		require.NoError(t, err)
		require.Equal(t, want.Scores, got.Scores)
		require.Equal(t, want.Elected, got.Elected)
	})
}
