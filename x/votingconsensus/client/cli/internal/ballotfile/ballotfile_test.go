package ballotfile

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/internal/textfile"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/client/cli/internal/monikers"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

func operator(name string) string { return sdk.ValAddress(fmt.Sprintf("%20s", name)).String() }

// standing has two seats, and backs the first two candidates. Every candidate has the same past: a peer picked it with
// chance 0.75 when she did and 0.25 when she did not, and with 0.8 when it won and 0.2 when it lost.
func standing(names ...string) *types.QueryVoterResponse {
	res := &types.QueryVoterResponse{Round: 7, Params: types.DefaultParams()}
	res.Params.Seats = 2
	record := types.NewCandidateRecord(mechanism.Record{
		Rounds: 8 * mechanism.One, Wins: 4 * mechanism.One, Support: 4 * mechanism.One, WinningSupport: 32 * mechanism.One / 10,
	})
	for j, name := range names {
		res.Candidates = append(res.Candidates, types.VoterView{
			OperatorAddress: operator(name), Moniker: name, Record: record, Backed: j < 2,
			Picks: "4", WinningPicks: "3", SharedPicks: "3", Prior: "0.5",
		})
	}
	return res
}

func resolveIn(pool *types.QueryVoterResponse, content string) (Ballot, error) {
	rows, err := read(textfile.Decode(strings.NewReader(content), maxBytes))
	if err != nil {
		return Ballot{}, err
	}
	var outside monikers.Book
	outside.Add(operator("oak"), "oak")
	return File{rows: rows}.Resolve(pool, outside.Find)
}

func resolve(content string) (Ballot, error) {
	return resolveIn(standing("ash", "birch", "cedar"), content)
}

func mustResolve(t *testing.T, content string) Ballot {
	t.Helper()
	ballot, err := resolve(content)
	require.NoError(t, err)
	return ballot
}

func TestChancesGiveThePapersBeliefs(t *testing.T) {
	ballot := mustResolve(t, "candidate,own_chance,win_chance\nash,1,0\nbirch,0.2,0.9")
	require.Equal(t, []string{"0.75", "0.35", "0.5"}, ballot.Prior())
	picks, posterior := ballot.Hidden()
	require.Empty(t, picks)
	require.Equal(t, []string{"0.2", "0.74", "0.35"}, posterior)
}

func TestEditedPicksChangeTheBeliefsOfAWrittenFile(t *testing.T) {
	var written bytes.Buffer
	require.NoError(t, WriteCSV(&written, standing("ash", "birch", "cedar")))
	ballot := mustResolve(t, strings.NewReplacer("ash,yes", "ash,no", "cedar,no", "cedar,yes").Replace(written.String()))
	picks, _ := ballot.Hidden()
	require.Equal(t, []string{operator("birch"), operator("cedar")}, picks)
	require.Equal(t, "0.35", ballot.Lines[0].Posterior.String())
	require.Equal(t, "0.65", ballot.Lines[2].Posterior.String())
	require.Contains(t, ballot.Warnings[0], "does not back cedar")
}

func TestWrittenFilesReadBackInAnotherOrder(t *testing.T) {
	const formula, odd = `=HYPERLINK("x";1)`, "Zoë, \"the\"\n\x1b[0m"
	for _, write := range []func(io.Writer, *types.QueryVoterResponse) error{WriteCSV, WriteJSON} {
		var written bytes.Buffer
		require.NoError(t, write(&written, standing(formula, odd, "cedar")))
		require.NotContains(t, written.String(), `,"=`)
		require.NotContains(t, written.String(), "\x1b")
		ballot, err := resolveIn(standing("new", "cedar", odd, formula), written.String())
		require.NoError(t, err)
		picks, _ := ballot.Hidden()
		require.Equal(t, []string{operator(odd), operator(formula)}, picks)
	}
}

func TestFilesAsPeopleSaveThemReadAlike(t *testing.T) {
	want := mustResolve(t, "candidate,pick,prior\ncedar,yes,0.25\n")
	for _, content := range []string{
		"\ufeffMy ballot;;\r\n\r\nPrior;Candidate;Pick;Remarks;Note 2\r\n0,25; CEDAR ;x;good;0,9\r\n;;\r\n",
		"candidate\tpick\tprior\n" + strings.ToUpper(operator("cedar")) + "\tTRUE\t25%",
		"candidate,moniker,pick,prior\n,cedar,1,.25\n" + operator("ash") + ",its old name,no,",
		` {"Candidates": [{"candidate": "cedar", "pick": true, "prior": 2.5e-1, "posterior": null, "own_chance": ""}]}`,
	} {
		require.Equal(t, want, mustResolve(t, content), content)
	}
}

func TestNoAloneTakesAPickFromTheStandingOnes(t *testing.T) {
	picks, _ := mustResolve(t, "candidate,pick\nash,no").Hidden()
	require.Equal(t, []string{operator("birch")}, picks)
}

func TestACandidateThatLeftThePoolIsLeftOutWithAWarning(t *testing.T) {
	ballot := mustResolve(t, "candidate,pick\noak,yes\nash,yes\n"+operator("gone")+",no")
	picks, _ := ballot.Hidden()
	require.Equal(t, []string{operator("ash")}, picks)
	require.Equal(t, []string{`line 2: "oak" is not a candidate in round 7, so the row is left out`}, ballot.Warnings)
}

var refused = map[string]string{
	"":                                          "the file is empty",
	"// mine\n{}":                               "line 1: this is not valid JSON",
	"candidate,pick\n":                          "states no pick and no belief",
	"candidate,picks\nash,yes":                  `the column "picks" is unknown`,
	"candidate,pick\nash,maybe":                 `line 2: pick is "maybe"`,
	"candidate,prior\nash,25":                   "from 0 to 1",
	"candidate,prior\nash,0,25":                 "under no column",
	"candidate,pick\n,yes":                      "line 2: candidate is empty",
	"candidate,pick\nasch,yes":                  `line 2: no validator has the moniker "asch"`,
	"candidate,pick\nash,yes\nASH,no":           "line 3: ash is in line 2 too",
	"candidate,pick\nash,1\nbirch,1\ncedar,1":   "3 picks (ash, birch, cedar); the limit is 2",
	"candidate,pick\nash,no\nbirch,no":          "picks no candidate",
	"candidate,pick\noak,yes":                   "picks no candidate",
	"candidate,prior,own_chance\nash,1,1":       "both prior and own_chance",
	"candidate,posterior,win_chance\nash,1,1":   "both posterior and win_chance",
	"candidate,moniker,pick\nash,cedar,yes":     `the moniker "cedar" belongs to`,
	`{"candidates": [{"prior": "-0.1"}]}`:       `line 1: candidates[0].prior: it is "-0.1"`,
	`{"candidates": [{"posterier": "0.1"}]}`:    `the key "posterier" is unknown`,
	`{"candidates": [{"candidate": "ash", "pic`: "ends early",
}

func TestMistakesAreNamed(t *testing.T) {
	for content, want := range refused {
		_, err := resolve(content)
		require.ErrorContains(t, err, want, content)
	}
	_, err := resolve("candidate,pick\n" + strings.Repeat("ash,no\n", maxRows+1))
	require.ErrorContains(t, err, "the limit is 2048")
}

// fuzzBallot checks that whatever reads as a ballot is one that the chain takes.
func fuzzBallot(f *testing.F, write func(io.Writer, *types.QueryVoterResponse) error, seed string) {
	var written bytes.Buffer
	require.NoError(f, write(&written, standing("ash", "birch", "cedar")))
	f.Add(written.String())
	f.Add(seed)
	for content := range refused {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		ballot, err := resolve(content)
		if err != nil {
			require.NotContains(t, err.Error(), "\x1b")
			return
		}
		picks, posterior := ballot.Hidden()
		require.LessOrEqual(t, len(picks), 2)
		require.Equal(t, ballot.StatesPicks, len(picks) > 0)
		_, err = types.ParseBeliefs("prior", ballot.Prior(), 3)
		require.NoError(t, err)
		if len(posterior) > 0 {
			_, err = types.ParseBeliefs("posterior", posterior, 3)
			require.NoError(t, err)
		}
	})
}

func FuzzBallotCSV(f *testing.F) {
	fuzzBallot(f, WriteCSV, "candidate;pick;prior;win_chance\nash;x;0,5;10%")
}

func FuzzBallotJSON(f *testing.F) {
	fuzzBallot(f, WriteJSON, `{"candidates":[{"candidate":"ash","pick":true,"own_chance":1e-1,"posterior":"1"}]}`)
}
