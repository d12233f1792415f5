package keeper

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"

	"cosmossdk.io/collections"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

func (k *Keeper) startCount(ctx sdk.Context, round types.Round) error {
	params, err := round.Params.Mechanism()
	if err != nil {
		return err
	}
	round.Phase = types.PhaseCount
	totals := mechanism.NewCount(params, int(round.Candidates)).Totals()
	return errors.Join(k.round.Set(ctx, round), k.count.Set(ctx, types.StoredCount{Totals: storedTotals(totals)}))
}

// countPage reads the next voters_per_block voters for the count's current pass.
func (k *Keeper) countPage(ctx sdk.Context, round types.Round) error {
	defer timeCountPage()()
	progress, err := k.count.Get(ctx)
	if err != nil {
		return err
	}
	e, err := k.loadElection(ctx, round)
	if err != nil {
		return err
	}
	count, err := progress.Totals.Resume(e.params)
	if err != nil {
		return err
	}
	if len(progress.Seed) == 0 {
		// This is the first block after reveals closed. Its hash covers them, and signatures not yet made then.
		seed := sha256.Sum256(binary.BigEndian.AppendUint64(ctx.HeaderHash(), round.Number))
		progress.Seed = seed[:]
	}
	if count.Pass() == mechanism.PassPicks {
		progress.Cursor, err = k.castPage(ctx, e, count, progress)
	} else {
		progress.Cursor, err = k.scorePage(ctx, e, count, progress)
	}
	if err != nil {
		return err
	}
	if progress.Cursor == nil {
		count.NextPass()
	}
	if count.Pass() == mechanism.Counted {
		return k.finishCount(ctx, e, count)
	}
	progress.Totals = storedTotals(count.Totals())
	return k.count.Set(ctx, progress)
}

// after returns the keys that follow a cursor, which is empty at the start of a pass.
func after(cursor []byte) *collections.Range[[]byte] {
	keys := new(collections.Range[[]byte])
	if len(cursor) == 0 {
		return keys
	}
	return keys.StartExclusive(cursor)
}

// scorePage rereads a page of the ballots that the first pass cast. It returns the cursor, or nil after the last page.
func (k *Keeper) scorePage(ctx context.Context, e *election, count *mechanism.Count, progress types.StoredCount) ([]byte, error) {
	page, more, err := take(ctx, k.rawHistories, after(progress.Cursor), int(e.Params.VotersPerBlock))
	if err != nil {
		return nil, err
	}
	for _, entry := range page {
		history, err := e.decode(entry.Value)
		if err != nil {
			return nil, err
		}
		if history.Round != e.Number || history.Vote == nil {
			continue
		}
		switch {
		case count.Pass() == mechanism.PassPeers:
			err = k.drawPeer(ctx, entry.Key, history, progress)
		case e.params.Rule == mechanism.Paper:
			err = k.lots.Remove(ctx, history.Vote.Lot)
		}
		if err := errors.Join(err, e.read(history)); err != nil {
			return nil, err
		}
		count.Add(&e.ballot)
	}
	if !more {
		return nil, nil
	}
	return page[len(page)-1].Key, nil
}

// drawPeer gives the voter one of the other counted voters, each as likely as the next.
func (k *Keeper) drawPeer(ctx context.Context, voter []byte, history *types.StoredHistory, progress types.StoredCount) error {
	if progress.Totals.Voters < 2 {
		return nil
	}
	hash := sha256.Sum256(append(progress.Seed[:len(progress.Seed):len(progress.Seed)], voter...))
	drawn := binary.BigEndian.Uint64(hash[:]) % (progress.Totals.Voters - 1)
	if drawn >= history.Vote.Lot {
		drawn++
	}
	peer, err := k.lots.Get(ctx, drawn)
	if err != nil {
		return err
	}
	history.Vote.Peer, history.Vote.PeerPicks = peer.Voter, peer.Picks
	return k.histories.Set(ctx, voter, *history)
}
