package types

import (
	"context"

	sdk "github.com/cosmos/cosmos-sdk/types"
)

// ElectionHooks lets another module react to elections. Both calls come from the EndBlocker, just before
// x/staking's. A hook that fails or panics has its own writes undone, and changes nothing else.
type ElectionHooks interface {
	// AfterElection is called when a count ends, before any seat changes hands.
	AfterElection(ctx context.Context, result Result) error
	// AfterSeatsChanged is called at each step that the set takes. x/staking bonds and unbonds the validators later in
	// the same block, and CometBFT follows two blocks after that.
	AfterSeatsChanged(ctx context.Context, seated, unseated []sdk.ValAddress) error
}

// ElectionHooksWrapper is what a module provides to depinject to have its hooks called.
type ElectionHooksWrapper struct{ ElectionHooks }

// IsOnePerModuleType implements depinject.OnePerModuleType.
func (ElectionHooksWrapper) IsOnePerModuleType() {}
