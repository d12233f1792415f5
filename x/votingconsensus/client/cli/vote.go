package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/cosmos/cosmos-sdk/client/flags"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/internal/textfile"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/client/cli/internal/ballotfile"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/client/cli/internal/salts"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

const (
	flagRound = "round"

	// maxRounds is how many rounds one run looks at before it gives up, the one that it started in included.
	maxRounds = 4
)

func voteCmd() *cobra.Command {
	cmd := usingSalts(&cobra.Command{
		Use:   "vote BALLOT",
		Short: "Cast a ballot file: publish its priors, commit to it and reveal it, each in its phase",
		Long: `Cast a ballot file: publish its priors, commit to it and reveal it, each in its phase.

The ballot query writes a file to start from. This command votes in the current round if that still
takes commits, and otherwise waits for the next. It sends only the steps that the file has something
for, and ends when the chain has included the last.

If you commit and do not reveal, you cast no vote in the round. So the salt is on disk before the
commit is sent, and a node that is down is waited for. If this command is stopped, run it again: it
goes on from what the chain has. While commits are open, an edited file replaces the earlier one.`,
		Example: "ballot.csv --from alice\nballot.csv --from hot --voter alice --fee-granter alice --gas-prices 0.025stake",
		Args:    cobra.ExactArgs(1),
	})
	cmd.Flags().Uint64(flagRound, 0, "Vote in this round or not at all")
	asVoterTx(cmd, vote)
	hide(cmd, singleStepFlags...)
	hide(cmd, flags.FlagBroadcastMode, flags.FlagTip)
	cmd.Flag(flags.FlagOutput).DefValue = flags.OutputFormatText
	cmd.Flag(flags.FlagDryRun).Usage = "Check the ballot and show it, but send nothing (--from must be an address)"
	return cmd
}

// voting is one run of the vote command. Each step goes by the chain's state, not by what the run has sent, which is
// how a new run takes up from one that crashed.
type voting struct {
	*session
	voter  string
	file   ballotfile.File
	salts  salts.Folder
	watch  *watcher
	shown  ballotfile.Ballot
	result voteResult
}

// voteResult is what vote prints as JSON. A transaction's hash is there if this run sent it.
type voteResult struct {
	Round    uint64 `json:"round,string"`
	Voter    string `json:"voter"`
	Revealed bool   `json:"revealed"`
	PriorTx  string `json:"prior_tx,omitempty"`
	CommitTx string `json:"commit_tx,omitempty"`
	RevealTx string `json:"reveal_tx,omitempty"`
	SaltFile string `json:"salt_file,omitempty"`
}

// missed is the reason that a round cannot take the ballot. It has cost her no vote, and a later round can.
type missed struct{ reason string }

func (m missed) Error() string { return m.reason }

func miss(format string, args ...any) error { return missed{fmt.Sprintf(format, args...)} }

func vote(s *session, voter string) error {
	if err := s.checkVoteFlags(); err != nil {
		return err
	}
	s.timeout = voteRequestTimeout
	v := &voting{session: s, voter: voter, salts: s.saltFolder(voter), watch: &watcher{session: s, voter: voter}}
	err := v.prepareToVote()
	if err == nil && !s.client.Simulate {
		var stop context.CancelFunc
		s.ctx, stop = signal.NotifyContext(s.ctx, os.Interrupt, syscall.SIGTERM)
		defer stop()
		if err = v.run(); err == nil {
			return v.printResult()
		}
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("stopped")
	}
	if now := v.watch.now; err != nil && now.owesReveal() {
		err = fmt.Errorf("%w\nRound %d has your commitment: unless you reveal in %s, you cast no vote in it. Run vote again, or reveal",
			err, now.Round.Number, blocksOf(now.Round, types.PhaseReveal))
	}
	return err
}

func (v *voting) run() error {
	only, err := v.cmd.Flags().GetUint64(flagRound)
	if err != nil {
		return err
	}
	if only > 0 {
		return v.voteIn(only)
	}
	round := max(v.watch.now.Round.Number, 1)
	for tried := 1; ; tried++ {
		if err = v.voteIn(round); !errors.As(err, new(missed)) {
			return err
		}
		if tried == maxRounds {
			return fmt.Errorf("gave up after %d rounds: %w", tried, err)
		}
		round = max(round+1, v.watch.now.Round.Number)
		v.say("Going on to round %d: %v.", round, err)
	}
}

func (v *voting) voteIn(number uint64) error {
	v.result = voteResult{Round: number, Voter: v.voter}
	now, err := v.watch.opening(number)
	switch {
	case err != nil:
		return err
	case now.Round.Number == number && now.Round.Phase == types.PhaseAbandoned:
		return miss("round %d was abandoned", number)
	case now.Round.Number != number || now.Round.Phase > types.PhaseReveal:
		return miss("round %d takes no more ballots", number)
	}
	ballot, err := v.ballotFor(now)
	if err != nil {
		return err
	}
	if now.hand.Revealed {
		if !holds(ballot, now.hand.Picks, now.hand.Posterior) {
			return miss("you have revealed another ballot in round %d", number)
		}
		v.say("Round %d has this ballot already.", number)
		v.result.Revealed = true
		return nil
	}
	if now.Round.Phase == types.PhaseReveal && !now.owesReveal() {
		return miss("round %d takes no more commits", number)
	}
	v.show(ballot, nil)
	// What an earlier run sent and the file no longer states has to be replaced too.
	hidden := ballot.StatesPicks || ballot.StatesPosterior || now.owesReveal() || !ballot.StatesPrior
	if ballot.StatesPrior || len(now.hand.Prior) > 0 {
		err = v.publish(ballot, now.Round)
	} else {
		v.say("The ballot states no prior, so your standing priors apply.")
	}
	switch {
	case !hidden:
		return err
	case errors.As(err, new(late)):
		v.say("Warning: %v. The file's priors are not used.", err)
	case err != nil:
		return err
	}
	if err := v.commit(ballot, now.Round); err != nil {
		return err
	}
	return v.reveal(ballot, now.Round)
}

// holds reports whether these lists are the ballot's hidden part.
func holds(ballot ballotfile.Ballot, picks, posterior []string) bool {
	wantPicks, wantPosterior := ballot.Hidden()
	return slices.Equal(picks, wantPicks) && slices.Equal(posterior, wantPosterior)
}

// ballotFor applies the file to the round that is open.
func (v *voting) ballotFor(now view) (ballot ballotfile.Ballot, err error) {
	err = v.watch.patiently(func() error {
		standing, err := v.module().Voter(v.ctx, &types.QueryVoterRequest{Voter: v.voter})
		switch {
		case err != nil:
			return err
		case standing.Voter.FirstRound > now.Round.Number:
			return miss("you enrolled after round %d opened", now.Round.Number)
		case standing.Round != now.Round.Number || standing.Provisional:
			return miss("round %d takes no more ballots", now.Round.Number)
		}
		ballot, err = v.file.Resolve(standing, v.validator)
		return err
	})
	return ballot, err
}

func (v *voting) publish(ballot ballotfile.Ballot, round types.Round) (err error) {
	msg := &types.MsgPublishPrior{Voter: v.voter, Round: round.Number, Prior: ballot.Prior()}
	v.result.PriorTx, err = v.deliver(step{
		round: round, phase: types.PhasePrior,
		message: func(view) (sdk.Msg, error) { return msg, nil },
		done:    func(now view) bool { return slices.Equal(now.hand.Prior, msg.Prior) },
	})
	return err
}

func (v *voting) commit(ballot ballotfile.Ballot, round types.Round) error {
	if v.watch.now.Round.Phase == types.PhaseReveal && v.watch.now.owesReveal() {
		return nil
	}
	picks, posterior := ballot.Hidden()
	sealed, err := v.salts.Seal(round.Number, picks, posterior)
	if err != nil {
		return err
	}
	v.say("The salt is saved in %s.", textfile.Printable(sealed.Path))
	msg := &types.MsgCommitBallot{Voter: v.voter, Round: round.Number, Commitment: sealed.Commitment()}
	v.result.CommitTx, err = v.deliver(step{
		round: round, phase: types.PhaseCommit,
		message: func(view) (sdk.Msg, error) { return msg, nil },
		done:    func(now view) bool { return bytes.Equal(now.hand.Commitment, msg.Commitment) },
	})
	if errors.As(err, new(late)) && v.watch.now.owesReveal() {
		return nil // An earlier commitment stands.
	}
	return err
}

// reveal opens whichever commitment the chain holds, which another run may have made.
func (v *voting) reveal(ballot ballotfile.Ballot, round types.Round) (err error) {
	v.result.RevealTx, err = v.deliver(step{
		round: round, phase: types.PhaseReveal,
		message: func(now view) (sdk.Msg, error) {
			if len(now.hand.Commitment) == 0 {
				return nil, fmt.Errorf("round %d no longer has your commitment, as your enrolment ended; enrol, and vote again", round.Number)
			}
			sealed, err := v.salts.Open(round.Number, now.hand.Commitment)
			if err == nil && v.result.SaltFile == "" && !holds(ballot, sealed.Reveal.Picks, sealed.Reveal.Posterior) {
				v.say("Warning: commits have closed, and your last one was for another ballot than the file's. Revealing that one.")
			}
			v.result.SaltFile = sealed.Path
			return sealed.Reveal, err
		},
		done: func(now view) bool { return now.hand.Revealed },
	})
	if errors.As(err, new(late)) {
		return fmt.Errorf("%s, so you cast no vote in it", err.Error())
	}
	v.result.Revealed = err == nil
	return err
}

func (v *voting) printResult() (err error) {
	out := v.cmd.OutOrStdout()
	switch {
	case v.cmd.Flags().Changed(flags.FlagOutput) && v.client.OutputFormat == flags.OutputFormatJSON:
		return json.NewEncoder(out).Encode(v.result)
	case v.result.Revealed:
		_, err = fmt.Fprintf(out, "Your ballot for round %d is revealed.\n", v.result.Round)
	default:
		_, err = fmt.Fprintf(out, "Your priors for round %d are published. The rest comes from your standing ballot.\n", v.result.Round)
	}
	return err
}
