package simapp

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	cmtproto "github.com/cometbft/cometbft/proto/tendermint/types"

	servertypes "github.com/cosmos/cosmos-sdk/server/types"
	sdk "github.com/cosmos/cosmos-sdk/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	"github.com/cosmos/cosmos-sdk/x/staking"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

// ExportAppStateAndValidators returns the last committed state as a genesis, and changes nothing.
//
// With forZeroHeight the genesis starts a chain whose heights begin again. If jailAllowed is
// not empty, that chain starts with every validator outside the list jailed.
func (app *App) ExportAppStateAndValidators(forZeroHeight bool, jailAllowed, modules []string) (servertypes.ExportedApp, error) {
	if app.LastBlockHeight() == 0 {
		return servertypes.ExportedApp{}, errors.New("the chain has no block yet; start it first, or use its genesis file")
	}
	header := cmtproto.Header{ChainID: app.ChainID(), Height: app.LastBlockHeight()}
	ctx := sdk.NewContext(app.CommitMultiStore().CacheMultiStore(), header, false, app.Logger())

	exported := servertypes.ExportedApp{Height: header.Height + 1, ConsensusParams: app.GetConsensusParams(ctx)}
	if forZeroHeight {
		if err := app.rewind(ctx, jailAllowed); err != nil {
			return exported, fmt.Errorf("preparing for height zero: %w", err)
		}
		exported.Height, ctx = 0, ctx.WithBlockHeight(0)
	}

	if len(modules) == 0 {
		modules = app.ModuleManager.OrderExportGenesis
	}
	// Given several modules, the manager exports them at once, and they would race on the cached store.
	state := map[string]json.RawMessage{}
	for _, name := range modules {
		part, err := app.ModuleManager.ExportGenesisForModules(ctx, app.cdc, []string{name})
		if err != nil {
			return exported, err
		}
		maps.Copy(state, part)
	}
	var err error
	if exported.AppState, err = json.MarshalIndent(state, "", "  "); err != nil {
		return exported, err
	}
	exported.Validators, err = staking.WriteValidators(ctx, app.StakingKeeper)
	return exported, err
}

// rewind rewrites every height in the state for a chain that starts again from zero.
func (app *App) rewind(ctx sdk.Context, jailAllowed []string) error {
	if err := app.restartRewards(ctx); err != nil {
		return err
	}
	if err := app.jailAllBut(ctx, jailAllowed); err != nil {
		return err
	}
	if err := app.rewindStaking(ctx); err != nil {
		return err
	}
	return app.rewindSlashing(ctx)
}

// restartRewards pays out all staking rewards and opens fresh accounts for them at height
// zero, because x/distribution replays slashes by height to value a delegation.
func (app *App) restartRewards(ctx sdk.Context) error {
	validators, err := app.StakingKeeper.GetAllValidators(ctx)
	if err != nil {
		return err
	}
	for _, validator := range validators {
		operator, err := sdk.ValAddressFromBech32(validator.OperatorAddress)
		if err != nil {
			return err
		}
		if err := app.restartRewardsOf(ctx, operator); err != nil {
			return fmt.Errorf("rewards of %s: %w", operator, err)
		}
	}
	return nil
}

func (app *App) restartRewardsOf(ctx sdk.Context, operator sdk.ValAddress) error {
	delegations, err := app.StakingKeeper.GetValidatorDelegations(ctx, operator)
	if err != nil {
		return err
	}
	delegators := make([]sdk.AccAddress, len(delegations))
	for i, delegation := range delegations {
		if delegators[i], err = sdk.AccAddressFromBech32(delegation.DelegatorAddress); err != nil {
			return err
		}
		if _, err := app.DistrKeeper.WithdrawDelegationRewards(ctx, delegators[i], operator); err != nil {
			return err
		}
	}
	_, err = app.DistrKeeper.WithdrawValidatorCommission(ctx, operator)
	if err != nil && !errors.Is(err, distrtypes.ErrNoValidatorCommission) {
		return err
	}

	// To x/distribution alone, the validator now leaves and joins again. Leaving clears its
	// history and gives the rounding dust to the community pool.
	hooks, zero := app.DistrKeeper.Hooks(), ctx.WithBlockHeight(0)
	if err := hooks.AfterValidatorRemoved(ctx, nil, operator); err != nil {
		return err
	}
	if err := hooks.AfterValidatorCreated(zero, operator); err != nil {
		return err
	}
	for _, delegator := range delegators {
		if err := hooks.BeforeDelegationCreated(zero, delegator, operator); err != nil {
			return err
		}
		if err := hooks.AfterDelegationModified(zero, delegator, operator); err != nil {
			return err
		}
	}
	return nil
}

// jailAllBut jails the validators that are not listed, and bonds the listed ones in their
// place. An empty list jails no one.
func (app *App) jailAllBut(ctx sdk.Context, allowed []string) error {
	if len(allowed) == 0 {
		return nil
	}
	validators, err := app.StakingKeeper.GetAllValidators(ctx)
	if err != nil {
		return err
	}
	for _, operator := range allowed {
		if !slices.ContainsFunc(validators, func(v stakingtypes.Validator) bool { return v.OperatorAddress == operator }) {
			return fmt.Errorf("%q is allowed but is no validator's operator address", operator)
		}
	}
	for _, validator := range validators {
		if validator.Jailed {
			continue
		}
		if slices.Contains(allowed, validator.OperatorAddress) {
			// A validator without a seat is missing from the index.
			if err := app.StakingKeeper.SetValidatorByPowerIndex(ctx, validator); err != nil {
				return err
			}
			continue
		}
		address, err := validator.GetConsAddr()
		if err != nil {
			return err
		}
		if err := app.StakingKeeper.Jail(ctx, address); err != nil {
			return err
		}
	}
	_, err = app.StakingKeeper.ApplyAndReturnValidatorSetUpdates(ctx)
	return err
}

func (app *App) rewindStaking(ctx sdk.Context) error {
	keeper := app.StakingKeeper
	state := keeper.ExportGenesis(ctx)
	for _, validator := range state.Validators {
		validator.UnbondingHeight = 0
		if err := keeper.SetValidator(ctx, validator); err != nil {
			return err
		}
	}
	for _, unbonding := range state.UnbondingDelegations {
		for i := range unbonding.Entries {
			unbonding.Entries[i].CreationHeight = 0
		}
		if err := keeper.SetUnbondingDelegation(ctx, unbonding); err != nil {
			return err
		}
	}
	for _, redelegation := range state.Redelegations {
		for i := range redelegation.Entries {
			redelegation.Entries[i].CreationHeight = 0
		}
		if err := keeper.SetRedelegation(ctx, redelegation); err != nil {
			return err
		}
	}
	return keeper.PrepareConsKeyRotationsForZeroHeightExport(ctx)
}

func (app *App) rewindSlashing(ctx sdk.Context) error {
	var failed error
	err := app.SlashingKeeper.IterateValidatorSigningInfos(ctx,
		func(address sdk.ConsAddress, info slashingtypes.ValidatorSigningInfo) bool {
			info.StartHeight = 0
			failed = app.SlashingKeeper.SetValidatorSigningInfo(ctx, address, info)
			return failed != nil
		})
	return errors.Join(err, failed)
}
