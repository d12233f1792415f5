package keeper

import (
	"context"
	"errors"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// caster is the count's first pass over one page. For each voter it adds the last round to her history, credits its
// reward and casts this round's ballot, all in one write.
//
// Its methods take a context.Context, since each conversion from an sdk.Context allocates a kilobyte.
type caster struct {
	*Keeper
	*election
	last     *countedElection
	count    *mechanism.Count
	rates    *rateBook
	credited sdk.Coins
	counted  uint64 // ballots so far, in all pages
}

// castPage returns the cursor, or nil after the last page.
func (k *Keeper) castPage(ctx context.Context, e *election, count *mechanism.Count, progress types.StoredCount) ([]byte, error) {
	size := int(e.Params.VotersPerBlock)
	page, more, err := take(ctx, k.voters, after(progress.Cursor), size)
	if err != nil || len(page) == 0 {
		return nil, err
	}
	// Only voters have histories and hand ballots, so one scan of each finds all of the page's.
	span := after(progress.Cursor).EndInclusive(page[len(page)-1].Key)
	histories, err := lookup(ctx, k.rawHistories, span, size)
	if err != nil {
		return nil, err
	}
	handBallots, err := lookup(ctx, k.handBallots, span, size)
	if err != nil {
		return nil, err
	}
	c := caster{Keeper: k, election: e, count: count, rates: k.newRateBook(e), counted: progress.Totals.Voters}
	if c.last, err = k.loadCountedElection(ctx); err != nil {
		return nil, err
	}
	var cursor []byte
	for i := range page {
		// Delegations outside the pool each cost a read. A page that has had too many ends early.
		if c.rates.reads > 2*size {
			more = true
			break
		}
		cursor = page[i].Key
		var history *types.StoredHistory
		if raw := histories[string(cursor)]; raw != nil {
			if history, err = e.decode(*raw); err != nil {
				return nil, err
			}
		}
		if err := c.cast(ctx, cursor, page[i].Value, history, handBallots[string(cursor)]); err != nil {
			return nil, err
		}
	}
	if !more {
		cursor = nil
	}
	return cursor, k.noteCredited(ctx, c.credited)
}

func lookup[V any](ctx context.Context, m collections.Map[[]byte, V], within collections.Ranger[[]byte], limit int) (map[string]*V, error) {
	entries, _, err := take(ctx, m, within, limit)
	found := make(map[string]*V, len(entries))
	for i := range entries {
		found[string(entries[i].Key)] = &entries[i].Value
	}
	return found, err
}

func (c *caster) cast(ctx context.Context, addr []byte, voter types.StoredVoter, stored *types.StoredHistory, hand *types.StoredHandBallot) error {
	if hand != nil {
		if err := c.handBallots.Remove(ctx, addr); err != nil {
			return err
		}
	}
	vetoes := c.vetoSet(countedVetoes(voter, c.Number))
	share, err := c.catchUp(stored, c.last, vetoes)
	if err != nil {
		return err
	}
	history := types.StoredHistory{Round: c.Number}
	if stored != nil {
		earned := c.last.rewardFor(share)
		history.Rewards, c.credited = addCoins(stored.Rewards, earned), addCoins(c.credited, earned)
	}
	if !votesIn(voter, c.Number) {
		return c.retire(ctx, addr, voter, history.Rewards)
	}
	stake, err := c.rates.stake(ctx, openingHoldings(voter, c.Number))
	if err != nil {
		return err
	}
	if stake.LT(c.Params.MinVoterStake) {
		return c.drop(ctx, addr, voter, history.Rewards)
	}
	if voter.OpeningRound != c.Number && !stake.Equal(voter.Stake) {
		if err := c.setVoterStake(ctx, addr, voter, stake); err != nil {
			return err
		}
	}
	history.Entries = c.pack()
	if history.Vote = c.vote(stake, vetoes, hand); history.Vote != nil {
		if err := c.add(ctx, addr, history.Vote); err != nil {
			return err
		}
	}
	if history.Rewards, err = c.spillRewards(ctx, addr, history.Rewards, maxHeldDenoms); err != nil {
		return err
	}
	return c.histories.Set(ctx, addr, history)
}

// vote returns her standing ballot with whatever she sent by hand in its place, or nil if she did not reveal.
func (c *caster) vote(stake math.Int, vetoes mechanism.Set, hand *types.StoredHandBallot) *types.StoredVote {
	backed := c.beliefs.Backed(c.history, vetoes)
	vote := &types.StoredVote{Stake: stake, Backed: backed.Bytes()}
	vote.Picks = vote.Backed
	if hand == nil || hand.Round != c.Number {
		return vote
	}
	if len(hand.Commitment) > 0 && !hand.Revealed {
		return nil
	}
	vote.ByHand, vote.Prior, vote.Posterior = true, hand.Prior, hand.Posterior
	if len(hand.Picks) > 0 {
		vote.Picks = hand.Picks
	}
	return vote
}

func (c *caster) add(ctx context.Context, addr []byte, vote *types.StoredVote) error {
	c.fillBallot(vote)
	c.count.Add(&c.ballot)
	if c.election.params.Rule != mechanism.Paper {
		return nil
	}
	vote.Lot = c.counted
	c.counted++
	return c.lots.Set(ctx, vote.Lot, types.StoredLot{Number: vote.Lot, Voter: addr, Picks: vote.Picks})
}

// drop ends the enrolment of a voter under min_voter_stake. One who enrolled again during this count starts afresh in
// the next round, as she would have if the count had dropped her first.
func (c *caster) drop(ctx context.Context, addr []byte, voter types.StoredVoter, rewards sdk.Coins) (err error) {
	if voter.EndRound == 0 && voter.CountedRound == c.Number {
		voter.FirstRound = c.Number + 1
		err = c.voters.Set(ctx, addr, voter)
	} else {
		voter, err = c.endEnrolment(sdk.UnwrapSDKContext(ctx), addr, voter, c.Number, leftBelowMinStake)
	}
	return errors.Join(err, c.retire(ctx, addr, voter, rewards))
}

// retire keeps only the rewards of a voter who is not in this round. If she has enrolled again, she starts afresh.
func (c *caster) retire(ctx context.Context, addr []byte, voter types.StoredVoter, rewards sdk.Coins) error {
	_, err := c.spillRewards(ctx, addr, rewards, 0)
	if voter.EndRound != 0 {
		err = errors.Join(err, c.voters.Remove(ctx, addr))
	}
	return errors.Join(err, c.histories.Remove(ctx, addr))
}
