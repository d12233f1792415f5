// Package gazette stands for a host's own module. It keeps a note of the elections through their hooks.
package gazette

import (
	"context"
	"slices"

	"cosmossdk.io/collections"
	"cosmossdk.io/core/store"

	sdk "github.com/cosmos/cosmos-sdk/types"

	votingtypes "github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// ModuleName names the module and its store.
const ModuleName = "gazette"

// Keeper holds what the hooks were told.
type Keeper struct {
	// LastRound is the last round counted.
	LastRound collections.Item[uint64]
	// Seated says whether a validator's last change of seat gave it one.
	Seated collections.Map[sdk.ValAddress, bool]
}

// NewKeeper returns a keeper on the module's store.
func NewKeeper(service store.KVStoreService) Keeper {
	schema := collections.NewSchemaBuilder(service)
	return Keeper{
		LastRound: collections.NewItem(schema, collections.NewPrefix(1), "last_round", collections.Uint64Value),
		Seated:    collections.NewMap(schema, collections.NewPrefix(2), "seated", sdk.ValAddressKey, collections.BoolValue),
	}
}

// Provide builds the keeper for depinject, and asks for its hooks to be called.
func Provide(service store.KVStoreService) (Keeper, votingtypes.ElectionHooksWrapper) {
	k := NewKeeper(service)
	return k, votingtypes.ElectionHooksWrapper{ElectionHooks: k}
}

// AfterElection implements votingtypes.ElectionHooks.
func (k Keeper) AfterElection(ctx context.Context, result votingtypes.Result) error {
	return k.LastRound.Set(ctx, result.Round)
}

// AfterSeatsChanged implements votingtypes.ElectionHooks.
func (k Keeper) AfterSeatsChanged(ctx context.Context, seated, unseated []sdk.ValAddress) error {
	for i, operator := range slices.Concat(seated, unseated) {
		if err := k.Seated.Set(ctx, operator, i < len(seated)); err != nil {
			return err
		}
	}
	return nil
}
