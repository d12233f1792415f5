package simapp

import (
	"slices"

	runtimev1alpha1 "cosmossdk.io/api/cosmos/app/runtime/v1alpha1"
	appv1alpha1 "cosmossdk.io/api/cosmos/app/v1alpha1"
	authmodulev1 "cosmossdk.io/api/cosmos/auth/module/v1"
	authzmodulev1 "cosmossdk.io/api/cosmos/authz/module/v1"
	bankmodulev1 "cosmossdk.io/api/cosmos/bank/module/v1"
	consensusmodulev1 "cosmossdk.io/api/cosmos/consensus/module/v1"
	distrmodulev1 "cosmossdk.io/api/cosmos/distribution/module/v1"
	evidencemodulev1 "cosmossdk.io/api/cosmos/evidence/module/v1"
	feegrantmodulev1 "cosmossdk.io/api/cosmos/feegrant/module/v1"
	genutilmodulev1 "cosmossdk.io/api/cosmos/genutil/module/v1"
	govmodulev1 "cosmossdk.io/api/cosmos/gov/module/v1"
	mintmodulev1 "cosmossdk.io/api/cosmos/mint/module/v1"
	slashingmodulev1 "cosmossdk.io/api/cosmos/slashing/module/v1"
	stakingmodulev1 "cosmossdk.io/api/cosmos/staking/module/v1"
	txconfigv1 "cosmossdk.io/api/cosmos/tx/config/v1"
	upgrademodulev1 "cosmossdk.io/api/cosmos/upgrade/module/v1"
	"cosmossdk.io/depinject"
	"cosmossdk.io/depinject/appconfig"

	"github.com/cosmos/cosmos-sdk/runtime"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/module"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/cosmos/cosmos-sdk/x/authz"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	consensustypes "github.com/cosmos/cosmos-sdk/x/consensus/types"
	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	evidencetypes "github.com/cosmos/cosmos-sdk/x/evidence/types"
	"github.com/cosmos/cosmos-sdk/x/feegrant"
	"github.com/cosmos/cosmos-sdk/x/genutil"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	minttypes "github.com/cosmos/cosmos-sdk/x/mint/types"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
	upgradetypes "github.com/cosmos/cosmos-sdk/x/upgrade/types"

	// Each module registers itself with depinject on import.
	_ "github.com/cosmos/cosmos-sdk/x/auth"
	_ "github.com/cosmos/cosmos-sdk/x/auth/tx/config"
	_ "github.com/cosmos/cosmos-sdk/x/authz/module"
	_ "github.com/cosmos/cosmos-sdk/x/bank"
	_ "github.com/cosmos/cosmos-sdk/x/consensus"
	_ "github.com/cosmos/cosmos-sdk/x/distribution"
	_ "github.com/cosmos/cosmos-sdk/x/evidence"
	_ "github.com/cosmos/cosmos-sdk/x/feegrant/module"
	_ "github.com/cosmos/cosmos-sdk/x/gov"
	_ "github.com/cosmos/cosmos-sdk/x/mint"
	_ "github.com/cosmos/cosmos-sdk/x/slashing"
	_ "github.com/cosmos/cosmos-sdk/x/staking"
	_ "github.com/cosmos/cosmos-sdk/x/upgrade"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus"
	votingtypes "github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
	votingmodulev1 "github.com/votingconsensus/votingconsensus/x/votingconsensus/types/modulev1"
)

// wiring describes the chain to depinject.
func wiring(elections bool) depinject.Config {
	order := &runtimev1alpha1.Module{
		AppName:           "simapp",
		OverrideStoreKeys: []*runtimev1alpha1.StoreKeyConfig{{ModuleName: authtypes.ModuleName, KvStoreKey: authtypes.StoreKey}},
		SkipStoreKeys:     []string{"tx"},
		PreBlockers:       []string{upgradetypes.ModuleName, authtypes.ModuleName},
		BeginBlockers: []string{
			minttypes.ModuleName,
			distrtypes.ModuleName,
			slashingtypes.ModuleName,
			evidencetypes.ModuleName,
			stakingtypes.ModuleName,
			authz.ModuleName,
		},
		EndBlockers: []string{
			banktypes.ModuleName,
			govtypes.ModuleName,
			stakingtypes.ModuleName,
			feegrant.ModuleName,
		},
		InitGenesis: []string{
			authtypes.ModuleName,
			banktypes.ModuleName,
			distrtypes.ModuleName,
			stakingtypes.ModuleName,
			slashingtypes.ModuleName,
			govtypes.ModuleName,
			minttypes.ModuleName,
			genutiltypes.ModuleName,
			evidencetypes.ModuleName,
			authz.ModuleName,
			feegrant.ModuleName,
			upgradetypes.ModuleName,
		},
	}
	auth := &authmodulev1.Module{
		Bech32Prefix: sdk.GetConfig().GetBech32AccountAddrPrefix(),
		ModuleAccountPermissions: []*authmodulev1.ModuleAccountPermission{
			{Account: authtypes.FeeCollectorName},
			{Account: distrtypes.ModuleName},
			{Account: minttypes.ModuleName, Permissions: []string{authtypes.Minter}},
			{Account: stakingtypes.BondedPoolName, Permissions: []string{authtypes.Burner, authtypes.Staking}},
			{Account: stakingtypes.NotBondedPoolName, Permissions: []string{authtypes.Burner, authtypes.Staking}},
			{Account: stakingtypes.KeyRotationFeePoolName, Permissions: []string{authtypes.Burner}},
			{Account: govtypes.ModuleName, Permissions: []string{authtypes.Burner}},
		},
	}
	modules := []*appv1alpha1.ModuleConfig{
		// Before x/mint, whose own keeper also fits the staking interface that it asks for.
		{Name: stakingtypes.ModuleName, Config: appconfig.WrapAny(&stakingmodulev1.Module{})},
		{Name: authz.ModuleName, Config: appconfig.WrapAny(&authzmodulev1.Module{})},
		{Name: consensustypes.ModuleName, Config: appconfig.WrapAny(&consensusmodulev1.Module{})},
		{Name: distrtypes.ModuleName, Config: appconfig.WrapAny(&distrmodulev1.Module{})},
		{Name: evidencetypes.ModuleName, Config: appconfig.WrapAny(&evidencemodulev1.Module{})},
		{Name: feegrant.ModuleName, Config: appconfig.WrapAny(&feegrantmodulev1.Module{})},
		{Name: genutiltypes.ModuleName, Config: appconfig.WrapAny(&genutilmodulev1.Module{})},
		{Name: govtypes.ModuleName, Config: appconfig.WrapAny(&govmodulev1.Module{})},
		{Name: minttypes.ModuleName, Config: appconfig.WrapAny(&mintmodulev1.Module{})},
		{Name: slashingtypes.ModuleName, Config: appconfig.WrapAny(&slashingmodulev1.Module{})},
		{Name: upgradetypes.ModuleName, Config: appconfig.WrapAny(&upgrademodulev1.Module{})},
		{Name: "tx", Config: appconfig.WrapAny(&txconfigv1.Config{})},
	}
	tally := depinject.Configs()
	if elections {
		// After x/mint fills the fee collector, and before x/distribution empties it.
		order.BeginBlockers = insertBefore(order.BeginBlockers, distrtypes.ModuleName)
		// Nothing may come between our trimming of the power index and x/staking's reading of it.
		order.EndBlockers = insertBefore(order.EndBlockers, stakingtypes.ModuleName)
		// After x/staking and x/genutil have made the validators.
		order.InitGenesis = append(order.InitGenesis, votingtypes.ModuleName)
		auth.ModuleAccountPermissions = append(auth.ModuleAccountPermissions, &authmodulev1.ModuleAccountPermission{Account: votingtypes.ModuleName})
		modules = append(modules, &appv1alpha1.ModuleConfig{Name: votingtypes.ModuleName, Config: appconfig.WrapAny(&votingmodulev1.Module{})})
		tally = depinject.Provide(votingconsensus.ProvideGovTally, votingconsensus.ProvideMintFn)
	}
	modules = append(modules,
		&appv1alpha1.ModuleConfig{Name: runtime.ModuleName, Config: appconfig.WrapAny(order)},
		&appv1alpha1.ModuleConfig{Name: authtypes.ModuleName, Config: appconfig.WrapAny(auth)},
		&appv1alpha1.ModuleConfig{Name: banktypes.ModuleName, Config: appconfig.WrapAny(bankConfig(auth))},
	)
	return depinject.Configs(
		appconfig.Compose(&appv1alpha1.Config{Modules: modules}),
		tally,
		depinject.Supply(
			map[string]module.AppModuleBasic{
				genutiltypes.ModuleName: genutil.NewAppModuleBasic(genutiltypes.DefaultMessageValidator),
			},
			authtypes.RandomGenesisAccountsFn(simulationAccounts),
		),
	)
}

// insertBefore puts x/votingconsensus just before another module in an order.
func insertBefore(order []string, next string) []string {
	return slices.Insert(order, slices.Index(order, next), votingtypes.ModuleName)
}

// bankConfig blocks sends to every module account but x/gov's, which proposals spend from.
func bankConfig(auth *authmodulev1.Module) *bankmodulev1.Module {
	bank := &bankmodulev1.Module{}
	for _, permission := range auth.ModuleAccountPermissions {
		if permission.Account != govtypes.ModuleName {
			bank.BlockedModuleAccountsOverride = append(bank.BlockedModuleAccountsOverride, permission.Account)
		}
	}
	return bank
}

// simulationAccounts replaces the SDK's default, which makes vesting accounts that this chain lacks.
func simulationAccounts(state *module.SimulationState) authtypes.GenesisAccounts {
	accounts := make(authtypes.GenesisAccounts, len(state.Accounts))
	for i, account := range state.Accounts {
		accounts[i] = authtypes.NewBaseAccount(account.Address, nil, uint64(i), 0)
	}
	return accounts
}
