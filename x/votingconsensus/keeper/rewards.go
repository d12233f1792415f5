package keeper

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"cosmossdk.io/collections"
	"cosmossdk.io/math"

	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// Coins move from the fee collector to a fund's pot, at an opening from the pot to what is owed, and by a claim from
// there to a voter. What is owed is the sum of the payout's uncredited coins and all voters' credited ones.
//
// Anyone can create a denom and pay a fee in it, so two limits keep the work per voter bounded.
const (
	// maxSplitDenoms is the number of denoms that one opening splits. The others wait their turn in the pot.
	maxSplitDenoms = 16
	// maxHeldDenoms is the number of denoms held in a history. The others are stored one by one.
	maxHeldDenoms = 16
)

func (k *Keeper) collectRewards(ctx sdk.Context) error {
	params, err := k.params.Get(ctx)
	if err != nil || !params.Enabled {
		return err
	}
	share, err := mechanism.ParseFixed(params.VoterRewardShare)
	if err != nil {
		return err
	}
	var collected sdk.Coins
	for _, coin := range k.bank.GetAllBalances(ctx, k.auth.GetModuleAddress(k.feeCollector)) {
		part := times(coin.Amount, share)
		if part.Quo(part, big.NewInt(int64(mechanism.One))).Sign() > 0 {
			collected = append(collected, sdk.Coin{Denom: coin.Denom, Amount: math.NewIntFromBigIntMut(part)})
		}
	}
	if len(collected) == 0 {
		return nil
	}
	if err := k.bank.SendCoinsFromModuleToModule(ctx, k.feeCollector, types.ModuleName, collected); err != nil {
		return err
	}
	return k.moveFunds(ctx, collected, +1, 0)
}

// moveFunds adds the coins, times the given signs, to the pots and to what is owed.
func (k *Keeper) moveFunds(ctx context.Context, coins sdk.Coins, pot, owed int64) error {
	for _, coin := range coins {
		fund, err := k.funds.Get(ctx, coin.Denom)
		if errors.Is(err, collections.ErrNotFound) {
			fund = types.Fund{Denom: coin.Denom, Pot: math.ZeroInt(), Owed: math.ZeroInt()}
		} else if err != nil {
			return err
		}
		fund.Pot, fund.Owed = fund.Pot.Add(coin.Amount.MulRaw(pot)), fund.Owed.Add(coin.Amount.MulRaw(owed))
		switch {
		case fund.Pot.IsNegative() || fund.Owed.IsNegative():
			err = fmt.Errorf("the fund of %s cannot cover %s", coin.Denom, coin)
		case fund.Pot.IsZero() && fund.Owed.IsZero():
			err = k.funds.Remove(ctx, coin.Denom)
		default:
			err = k.funds.Set(ctx, coin.Denom, fund)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// splitPot promises a round's voters the pot of the bond denom, and of the other denoms whose turn it is.
func (k *Keeper) splitPot(ctx sdk.Context, round uint64) (sdk.Coins, error) {
	payout, err := orZero(k.payout.Get(ctx))
	if err != nil {
		return nil, err
	}
	bondDenom, err := k.staking.BondDenom(ctx)
	if err != nil {
		return nil, err
	}
	turn := new(collections.Range[string])
	if payout.LastDenom != "" {
		turn.StartExclusive(payout.LastDenom)
	}
	funds, more, err := take(ctx, k.funds, turn, maxSplitDenoms-1)
	if err != nil {
		return nil, err
	}
	if payout.LastDenom = ""; more {
		payout.LastDenom = funds[len(funds)-1].Key
	}
	var rewards sdk.Coins
	bond, err := orNil(k.funds.Get(ctx, bondDenom))
	if bond != nil {
		rewards = sdk.NewCoins(sdk.NewCoin(bondDenom, bond.Pot))
	}
	for _, fund := range funds {
		if fund.Key != bondDenom {
			rewards = rewards.Add(sdk.NewCoin(fund.Key, fund.Value.Pot))
		}
	}
	payout.Round, payout.Uncredited = round, rewards
	return rewards, errors.Join(err, k.payout.Set(ctx, payout), k.moveFunds(ctx, rewards, -1, +1))
}

// rewardFor returns a share of the round's rewards. A share of nothing needs no round.
func (c *countedElection) rewardFor(share mechanism.Share) sdk.Coins {
	if share == 0 {
		return nil
	}
	reward := make(sdk.Coins, 0, len(c.outcome.Rewards))
	for _, coin := range c.outcome.Rewards {
		if amount := share.Of(coin.Amount.BigIntMut()); amount.Sign() > 0 {
			reward = append(reward, sdk.Coin{Denom: coin.Denom, Amount: math.NewIntFromBigIntMut(amount)})
		}
	}
	return reward
}

// addCoins is Coins.Add, but much faster when both have the same denoms, as they do for most voters. It may reuse a.
func addCoins(a, b sdk.Coins) sdk.Coins {
	if !slices.EqualFunc(a, b, func(x, y sdk.Coin) bool { return x.Denom == y.Denom }) {
		return a.Add(b...)
	}
	for i := range a {
		a[i].Amount = a[i].Amount.Add(b[i].Amount)
	}
	return a
}

// noteCredited takes coins that voters have been credited off the payout.
func (k *Keeper) noteCredited(ctx context.Context, credited sdk.Coins) error {
	if len(credited) == 0 {
		return nil
	}
	payout, err := k.payout.Get(ctx)
	if err != nil {
		return err
	}
	rest, overdrawn := payout.Uncredited.SafeSub(credited...)
	if overdrawn {
		return fmt.Errorf("voters earned %s, but only %s is left to credit", credited, payout.Uncredited)
	}
	payout.Uncredited = rest
	return k.payout.Set(ctx, payout)
}

// carryOverUnearned returns to the pot what is left of the payout once every voter has been credited.
func (k *Keeper) carryOverUnearned(ctx context.Context) error {
	payout, err := orNil(k.payout.Get(ctx))
	if payout == nil {
		return err
	}
	return errors.Join(
		k.moveFunds(ctx, payout.Uncredited, +1, -1),
		k.payout.Set(ctx, types.StoredPayout{LastDenom: payout.LastDenom}),
	)
}

// spillRewards stores all but the first few of a voter's rewards outside her history, and returns those few.
func (k *Keeper) spillRewards(ctx context.Context, addr []byte, rewards sdk.Coins, keep int) (sdk.Coins, error) {
	keep = min(keep, len(rewards))
	for _, coin := range rewards[keep:] {
		key := collections.Join(addr, coin.Denom)
		held, err := orNil(k.rewards.Get(ctx, key))
		if held != nil {
			coin.Amount = coin.Amount.Add(*held)
		}
		if err := errors.Join(err, k.rewards.Set(ctx, key, coin.Amount)); err != nil {
			return nil, err
		}
	}
	return rewards[:keep], nil
}
