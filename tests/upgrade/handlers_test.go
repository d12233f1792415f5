package upgrade_test

import (
	"context"

	"github.com/cosmos/cosmos-sdk/baseapp"
	storetypes "github.com/cosmos/cosmos-sdk/store/v2/types"
	"github.com/cosmos/cosmos-sdk/types/module"
	upgradetypes "github.com/cosmos/cosmos-sdk/x/upgrade/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus"
	votingkeeper "github.com/votingconsensus/votingconsensus/x/votingconsensus/keeper"
	votingtypes "github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// This file is what a host writes.

// addStore is the store loader of the first binary that has the module.
func addStore(upgradeHeight int64) baseapp.StoreLoader {
	return upgradetypes.UpgradeStoreLoader(upgradeHeight, &storetypes.StoreUpgrades{Added: []string{votingtypes.StoreKey}})
}

// adoptElections starts the module with the chain's own params.
func adoptElections(k *votingkeeper.Keeper, params votingtypes.Params, modules *module.Manager, cfg module.Configurator) upgradetypes.UpgradeHandler {
	return func(ctx context.Context, _ upgradetypes.Plan, versions module.VersionMap) (module.VersionMap, error) {
		if err := k.InitGenesis(ctx, &votingtypes.GenesisState{Params: params}); err != nil {
			return nil, err
		}
		// Without a version, RunMigrations would start the module again with the default params.
		versions[votingtypes.ModuleName] = votingconsensus.AppModule{}.ConsensusVersion()
		return modules.RunMigrations(ctx, cfg, versions)
	}
}

// payOutVoters is the last upgrade of a binary that has the module. Schedule it once control is CONTROL_STAKING.
func payOutVoters(k *votingkeeper.Keeper) upgradetypes.UpgradeHandler {
	return func(ctx context.Context, _ upgradetypes.Plan, versions module.VersionMap) (module.VersionMap, error) {
		return versions, k.PayOut(ctx)
	}
}

// deleteStore is the store loader of the first binary without the module.
func deleteStore(upgradeHeight int64) baseapp.StoreLoader {
	return upgradetypes.UpgradeStoreLoader(upgradeHeight, &storetypes.StoreUpgrades{Deleted: []string{votingtypes.StoreKey}})
}

// removeElections is that binary's handler.
func removeElections(modules *module.Manager, cfg module.Configurator) upgradetypes.UpgradeHandler {
	return func(ctx context.Context, _ upgradetypes.Plan, versions module.VersionMap) (module.VersionMap, error) {
		return modules.RunMigrations(ctx, cfg, versions)
	}
}
