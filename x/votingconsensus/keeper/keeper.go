// Package keeper runs the module: it loads state, calls the mechanism, stores the result and seats the winners.
package keeper

import (
	"context"
	"errors"
	"fmt"

	"cosmossdk.io/collections"
	"cosmossdk.io/core/address"
	"cosmossdk.io/core/store"
	"cosmossdk.io/math"

	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// Keeper holds the module's state. Other modules read it through [NewQueryServer].
type Keeper struct {
	auth     types.AccountKeeper
	bank     types.BankKeeper
	staking  types.StakingKeeper
	slashing types.SlashingKeeper

	accounts, operatorCodec address.Codec
	feeCollector, authority string
	stakingStore            store.KVStoreService
	hooks                   []types.ElectionHooks
	wired                   bool

	// Schema describes the store, for tools that decode it.
	Schema collections.Schema

	params     collections.Item[types.Params]
	round      collections.Item[types.Round]
	pool       collections.Item[types.StoredPool]
	count      collections.Item[types.StoredCount]
	lots       collections.Map[uint64, types.StoredLot]
	outcome    collections.Item[types.StoredOutcome]
	results    collections.Map[uint64, types.Result]
	poolTokens collections.Item[math.Int]

	voters       collections.Map[[]byte, types.StoredVoter]
	histories    collections.Map[[]byte, types.StoredHistory]
	rawHistories collections.Map[[]byte, []byte] // the same entries, for the count to decode without allocating
	handBallots  collections.Map[[]byte, types.StoredHandBallot]
	electorate   collections.KeySet[collections.Pair[[]byte, []byte]] // stake, voter
	enrolled     collections.Item[uint64]
	openingRates collections.Map[collections.Pair[uint64, []byte], types.StoredRate]

	funds   collections.Map[string, types.Fund]
	payout  collections.Item[types.StoredPayout]
	rewards collections.Map[collections.Pair[[]byte, string], math.Int]

	seating     collections.Item[types.StoredSeating]
	mandate     collections.Item[types.StoredMandate]
	operators   collections.Map[[]byte, types.StoredOperator]
	standings   collections.KeySet[[]byte]      // see standingKey
	standingOf  collections.Map[[]byte, []byte] // operator → key in standings
	touched     collections.KeySet[[]byte]      // operators whose standing this block may have changed
	reviewAsked collections.Item[bool]          // an operator declared a status in this block
	anyTouched  collections.Item[bool]          // spares other blocks an iterator, which costs far more than a read
}

// NewKeeper returns the module's keeper. The authority is the address that may update params, usually x/gov's.
// slashing may be nil on a chain without x/slashing. NewKeeper panics if a module account is missing.
func NewKeeper(
	cdc codec.BinaryCodec, storeService store.KVStoreService,
	auth types.AccountKeeper, bank types.BankKeeper, staking types.StakingKeeper, slashing types.SlashingKeeper,
	feeCollectorName, authority string,
) *Keeper {
	for _, name := range []string{types.ModuleName, feeCollectorName} {
		if auth.GetModuleAddress(name) == nil {
			panic(fmt.Errorf("%s: module account %q is missing; add it to x/auth's module account permissions", types.ModuleName, name))
		}
	}
	if _, err := auth.AddressCodec().StringToBytes(authority); err != nil {
		panic(fmt.Errorf("%s: authority %q is not an account address: %w", types.ModuleName, authority, err))
	}
	sb, prefix := collections.NewSchemaBuilder(storeService), collections.NewPrefix[int]
	raw, number := collections.BytesKey, collections.Uint64Key
	k := &Keeper{
		auth: auth, bank: bank, staking: staking, slashing: slashing,
		accounts: auth.AddressCodec(), operatorCodec: staking.ValidatorAddressCodec(),
		feeCollector: feeCollectorName, authority: authority,

		params:     collections.NewItem(sb, prefix(0x01), "params", codec.CollValue[types.Params](cdc)),
		round:      collections.NewItem(sb, prefix(0x02), "round", codec.CollValue[types.Round](cdc)),
		pool:       collections.NewItem(sb, prefix(0x03), "pool", codec.CollValue[types.StoredPool](cdc)),
		count:      collections.NewItem(sb, prefix(0x04), "count", codec.CollValue[types.StoredCount](cdc)),
		lots:       collections.NewMap(sb, prefix(0x05), "lots", number, codec.CollValue[types.StoredLot](cdc)),
		outcome:    collections.NewItem(sb, prefix(0x06), "outcome", codec.CollValue[types.StoredOutcome](cdc)),
		results:    collections.NewMap(sb, prefix(0x07), "results", number, codec.CollValue[types.Result](cdc)),
		poolTokens: collections.NewItem(sb, prefix(0x08), "pool_tokens", sdk.IntValue),

		voters:       collections.NewMap(sb, prefix(0x11), "voters", raw, codec.CollValue[types.StoredVoter](cdc)),
		histories:    collections.NewMap(sb, prefix(0x12), "histories", raw, codec.CollValue[types.StoredHistory](cdc)),
		handBallots:  collections.NewMap(sb, prefix(0x13), "hand_ballots", raw, codec.CollValue[types.StoredHandBallot](cdc)),
		electorate:   collections.NewKeySet(sb, prefix(0x14), "electorate", collections.PairKeyCodec(raw, raw)),
		enrolled:     collections.NewItem(sb, prefix(0x15), "enrolled", collections.Uint64Value),
		openingRates: collections.NewMap(sb, prefix(0x16), "opening_rates", collections.PairKeyCodec(number, raw), codec.CollValue[types.StoredRate](cdc)),

		funds:   collections.NewMap(sb, prefix(0x21), "funds", collections.StringKey, codec.CollValue[types.Fund](cdc)),
		payout:  collections.NewItem(sb, prefix(0x22), "payout", codec.CollValue[types.StoredPayout](cdc)),
		rewards: collections.NewMap(sb, prefix(0x23), "rewards", collections.PairKeyCodec(raw, collections.StringKey), sdk.IntValue),

		seating:     collections.NewItem(sb, prefix(0x31), "seating", codec.CollValue[types.StoredSeating](cdc)),
		mandate:     collections.NewItem(sb, prefix(0x32), "mandate", codec.CollValue[types.StoredMandate](cdc)),
		operators:   collections.NewMap(sb, prefix(0x33), "operators", raw, codec.CollValue[types.StoredOperator](cdc)),
		standings:   collections.NewKeySet(sb, prefix(0x34), "standings", raw),
		standingOf:  collections.NewMap(sb, prefix(0x35), "standing_of", raw, collections.BytesValue),
		touched:     collections.NewKeySet(sb, prefix(0x36), "touched", raw),
		reviewAsked: collections.NewItem(sb, prefix(0x37), "review_asked", collections.BoolValue),
		anyTouched:  collections.NewItem(sb, prefix(0x38), "any_touched", collections.BoolValue),
	}
	// A schema holds a prefix once, so this view is outside it.
	k.rawHistories = collections.NewMap(collections.NewSchemaBuilder(storeService), k.histories.GetPrefix(), "histories", raw, collections.BytesValue)
	var err error
	if k.Schema, err = sb.Build(); err != nil {
		panic(err)
	}
	return k
}

// AddElectionHooks has the hooks called, in the order added. Call it before the app starts.
func (k *Keeper) AddElectionHooks(hooks ...types.ElectionHooks) { k.hooks = append(k.hooks, hooks...) }

// SetStakingStore lets the module delete the 17 bytes that x/staking leaves in its store for each unseating, and has
// no method to delete. The module touches nothing else through it. It changes state, so all nodes must agree on it.
func (k *Keeper) SetStakingStore(stakingStore store.KVStoreService) { k.stakingStore = stakingStore }

// orZero turns "not found" into the zero value.
func orZero[V any](value V, err error) (V, error) {
	if errors.Is(err, collections.ErrNotFound) {
		return value, nil
	}
	return value, err
}

// orNil turns "not found" into nil.
func orNil[V any](value V, err error) (*V, error) {
	if err != nil {
		return orZero[*V](nil, err)
	}
	return &value, nil
}

// takeFlag reports whether a flag is set, and clears it.
func takeFlag(ctx context.Context, flag collections.Item[bool]) (bool, error) {
	if set, err := flag.Has(ctx); !set {
		return false, err
	}
	err := flag.Remove(ctx)
	return err == nil, err
}

// take returns up to limit entries of a range, and whether there are more.
func take[K, V any](ctx context.Context, m collections.Map[K, V], within collections.Ranger[K], limit int) (entries []collections.KeyValue[K, V], more bool, err error) {
	iter, err := m.Iterate(ctx, within)
	if err != nil {
		return nil, false, err
	}
	defer func() { err = errors.Join(err, iter.Close()) }()
	for ; iter.Valid() && len(entries) < limit; iter.Next() {
		entry, err := iter.KeyValue()
		if err != nil {
			return nil, false, err
		}
		entries = append(entries, entry)
	}
	return entries, iter.Valid(), nil
}

// takeKeys returns up to limit keys of a range.
func takeKeys[K any](ctx context.Context, set collections.KeySet[K], within collections.Ranger[K], limit int) (keys []K, err error) {
	err = set.Walk(ctx, within, func(key K) (bool, error) {
		keys = append(keys, key)
		return len(keys) >= limit, nil
	})
	return keys, err
}

// amountKey sorts as the amount does.
func amountKey(amount math.Int) []byte { return amount.BigIntMut().FillBytes(make([]byte, 32)) }

// text returns an address from state as text. A codec that read the address can write it.
func text(codec address.Codec, raw []byte) string {
	s, err := codec.BytesToString(raw)
	if err != nil {
		panic(err)
	}
	return s
}

func texts[A ~[]byte](codec address.Codec, addresses []A) []string {
	out := make([]string, len(addresses))
	for i, raw := range addresses {
		out[i] = text(codec, raw)
	}
	return out
}
