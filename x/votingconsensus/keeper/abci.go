package keeper

import (
	"context"
	"fmt"

	"github.com/cosmos/gogoproto/proto"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// BeginBlocker collects the voters' share of fees and inflation. It runs after x/mint's and before x/distribution's.
func (k *Keeper) BeginBlocker(ctx context.Context) {
	k.attempt(sdk.UnwrapSDKContext(ctx), "rewards", k.collectRewards)
}

// EndBlocker runs the round and seats its winners. It runs just before x/staking's. It cannot fail, since an error
// here would stop the chain: work that fails is undone and the seats stay. A failure of the election abandons its
// round. One of seating does not, because a new mandate may be its cure.
func (k *Keeper) EndBlocker(goCtx context.Context) {
	ctx := sdk.UnwrapSDKContext(goCtx)
	_, seatingFailed := k.attempt(ctx, "seating", k.watchSeats)
	if reason, failed := k.attempt(ctx, "election", k.advanceRound); failed {
		k.attempt(ctx, "election", func(ctx sdk.Context) error { return k.abandonFailedRound(ctx, reason) })
	}
	if !seatingFailed {
		_, seatingFailed = k.attempt(ctx, "seating", k.reviewSeats)
	}
	if seatingFailed {
		k.attempt(ctx, "seating", k.holdSeats)
	}
}

// attempt keeps the work's writes and events only if it neither fails nor panics.
func (k *Keeper) attempt(ctx sdk.Context, name string, work func(sdk.Context) error) (reason string, failed bool) {
	err := func() (err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("panic: %v", cause)
			}
		}()
		branch, keep := ctx.CacheContext()
		if err = work(branch); err == nil {
			keep()
		}
		return err
	}()
	if err == nil {
		return "", false
	}
	reportDiscarded(ctx, name, err)
	return err.Error(), true
}

func reportDiscarded(ctx sdk.Context, work string, cause error) {
	logger := ctx.Logger().With("module", "x/"+types.ModuleName)
	logger.Error("work failed and was discarded", "work", work, "height", ctx.BlockHeight(), "err", cause)
	if err := emit(ctx, &types.EventWorkDiscarded{Work: work, Reason: cause.Error()}); err != nil {
		logger.Error("cannot emit an event", "err", err)
	}
}

func (k *Keeper) callHooks(ctx sdk.Context, call func(sdk.Context, types.ElectionHooks) error) {
	for _, hooks := range k.hooks {
		k.attempt(ctx, "hook", func(ctx sdk.Context) error { return call(ctx, hooks) })
	}
}

func emit(ctx sdk.Context, event proto.Message) error {
	return ctx.EventManager().EmitTypedEvent(event)
}
