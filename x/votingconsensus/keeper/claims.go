package keeper

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/collections"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// gatherRewards moves all that an account can claim into k.rewards, with her part of the last closed round even if
// no count has reached her yet.
func (k *Keeper) gatherRewards(ctx sdk.Context, addr []byte) error {
	history, err := orNil(k.histories.Get(ctx, addr))
	if history == nil {
		return err
	}
	payout, err := orZero(k.payout.Get(ctx))
	if err != nil {
		return err
	}
	if history.Round == payout.Round && history.Vote != nil && !history.Vote.Paid {
		last, err := k.loadCountedElection(ctx)
		if err != nil {
			return err
		}
		if !last.settles(history) {
			return fmt.Errorf("round %d is being paid out, but its outcome is not in state", payout.Round)
		}
		ctx.GasMeter().ConsumeGas(gasPerBelief*uint64(len(last.pool)), "weigh a vote")
		share, err := last.settle(history)
		earned := last.rewardFor(share)
		if err := errors.Join(err, k.noteCredited(ctx, earned)); err != nil {
			return err
		}
		history.Rewards, history.Vote.Paid = addCoins(history.Rewards, earned), true
	} else if len(history.Rewards) == 0 {
		return nil
	}
	if history.Rewards, err = k.spillRewards(ctx, addr, history.Rewards, 0); err != nil {
		return err
	}
	return k.histories.Set(ctx, addr, *history)
}

// listRewards returns an account's gathered rewards from a denom on, and the denom that follows them, if any.
func (k *Keeper) listRewards(ctx context.Context, addr []byte, from string, limit int) (rewards sdk.Coins, next string, err error) {
	denoms := collections.NewPrefixedPairRange[[]byte, string](addr).StartInclusive(from)
	entries, _, err := take(ctx, k.rewards, denoms, limit+1)
	for i, entry := range entries {
		if i == limit {
			return rewards, entry.Key.K2(), err
		}
		rewards = append(rewards, sdk.Coin{Denom: entry.Key.K2(), Amount: entry.Value})
	}
	return rewards, "", err
}

// claim pays an account's rewards in the given denoms, or in her first MaxClaimDenoms if none is given.
func (k *Keeper) claim(ctx sdk.Context, addr []byte, denoms []string) (paid sdk.Coins, err error) {
	if err := k.gatherRewards(ctx, addr); err != nil {
		return nil, err
	}
	if len(denoms) == 0 {
		paid, _, err = k.listRewards(ctx, addr, "", types.MaxClaimDenoms)
	}
	for _, denom := range denoms {
		amount, err := orNil(k.rewards.Get(ctx, collections.Join(addr, denom)))
		if err != nil {
			return nil, err
		}
		if amount != nil {
			paid = paid.Add(sdk.NewCoin(denom, *amount))
		}
	}
	if err != nil || len(paid) == 0 {
		return nil, err
	}
	for _, coin := range paid {
		err = errors.Join(err, k.rewards.Remove(ctx, collections.Join(addr, coin.Denom)))
	}
	if err := errors.Join(err, k.moveFunds(ctx, paid, 0, -1)); err != nil {
		return nil, err
	}
	if err := k.bank.SendCoinsFromModuleToAccount(ctx, types.ModuleName, addr, paid); err != nil {
		return nil, err
	}
	return paid, emit(ctx, &types.EventRewardsClaimed{Voter: text(k.accounts, addr), Amount: paid})
}

// PayOut is for the upgrade handler that removes the module. It pays every voter, and sends what is left, with any
// reward that its owner cannot receive, to the fee collector. It walks all voters.
//
// It fails unless x/staking has had the set handed back, since the chain would lose its benched validators.
func (k *Keeper) PayOut(goCtx context.Context) error {
	ctx := sdk.UnwrapSDKContext(goCtx)
	seating, err := k.seating.Get(ctx)
	if err != nil {
		return err
	}
	if seating.Control != types.ControlStaking {
		return fmt.Errorf("%s cannot be removed in %s; set enabled to false, and wait for %s", types.ModuleName, seating.Control, types.ControlStaking)
	}
	genesis, err := k.ExportGenesis(ctx)
	if err != nil {
		return err
	}
	var owners []string
	for _, voter := range genesis.Voters {
		owners = append(owners, voter.Address)
	}
	for _, reward := range genesis.Rewards {
		owners = append(owners, reward.Address)
	}
	for _, owner := range owners {
		for more := true; more; {
			more = false
			k.attempt(ctx, "rewards", func(ctx sdk.Context) error {
				addr, err := k.accounts.StringToBytes(owner)
				if err != nil {
					return err
				}
				paid, err := k.claim(ctx, addr, nil)
				more = len(paid) == types.MaxClaimDenoms
				return err
			})
		}
	}
	rest := k.bank.GetAllBalances(ctx, k.auth.GetModuleAddress(types.ModuleName))
	return errors.Join(
		k.funds.Clear(ctx, nil), k.rewards.Clear(ctx, nil), k.payout.Remove(ctx),
		k.bank.SendCoinsFromModuleToModule(ctx, types.ModuleName, k.feeCollector, rest),
	)
}
