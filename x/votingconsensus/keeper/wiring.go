package keeper

import (
	"errors"
	"fmt"
	"slices"

	distrtypes "github.com/cosmos/cosmos-sdk/x/distribution/types"
	genutiltypes "github.com/cosmos/cosmos-sdk/x/genutil/types"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	minttypes "github.com/cosmos/cosmos-sdk/x/mint/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// ModuleOrder is the order in which an app calls its modules, by name.
type ModuleOrder struct {
	InitGenesis, BeginBlockers, EndBlockers []string
}

// CheckWiring returns every mistake in the app's order of modules and in x/staking's hooks, each with its fix.
// A hand-wired app calls it once both are set, and the module refuses its genesis until it has passed.
func (k *Keeper) CheckWiring(order ModuleOrder) error {
	err := order.validate()
	if !k.isIn(k.staking.Hooks()) {
		err = errors.Join(err, fmt.Errorf("%s: x/staking does not call the module's hooks; add the keeper's StakingHooks() to the list that "+
			"the staking keeper's SetHooks takes, and give NewKeeper a pointer to that keeper", types.ModuleName))
	}
	k.wired = err == nil
	return err
}

// CheckInjectedWiring is CheckWiring for depinject, which installs the hooks itself, and may do so later.
func (k *Keeper) CheckInjectedWiring(order ModuleOrder) error {
	err := order.validate()
	k.wired = err == nil
	return err
}

func (k *Keeper) isIn(hooks stakingtypes.StakingHooks) bool {
	switch h := hooks.(type) {
	case stakingHooks:
		return h.keeper == k
	case stakingtypes.StakingHooksWrapper:
		return k.isIn(h.StakingHooks)
	case stakingtypes.MultiStakingHooks:
		return slices.ContainsFunc(h, k.isIn)
	}
	return false
}

// validate returns every mistake in the order, each with its fix.
func (o ModuleOrder) validate() error {
	err := errors.Join(
		checkOrder("InitGenesis", o.InitGenesis, []string{"bank", stakingtypes.ModuleName, genutiltypes.ModuleName}, nil),
		checkOrder("BeginBlockers", o.BeginBlockers, []string{minttypes.ModuleName}, []string{distrtypes.ModuleName}),
		checkOrder("EndBlockers", o.EndBlockers, []string{govtypes.ModuleName}, nil),
	)
	// A module in between could delegate to a benched validator, and x/staking would bond it.
	if at := slices.Index(o.EndBlockers, types.ModuleName); at >= 0 && slices.Index(o.EndBlockers, stakingtypes.ModuleName) != at+1 {
		err = errors.Join(err, fmt.Errorf("%s: wrong order of EndBlockers; put %[1]q directly before %q", types.ModuleName, stakingtypes.ModuleName))
	}
	return err
}

// checkOrder checks that the module is in a list, after and before those of the named modules that the app has.
func checkOrder(list string, names, after, before []string) error {
	at := slices.Index(names, types.ModuleName)
	if at < 0 {
		return fmt.Errorf("%s: the module is missing from %s; add %[1]q there, after %[3]q", types.ModuleName, list, after[len(after)-1])
	}
	var err error
	for i, name := range names {
		if i > at && slices.Contains(after, name) {
			err = errors.Join(err, fmt.Errorf("%s: wrong order of %s; put %[1]q after %[3]q", types.ModuleName, list, name))
		}
		if i < at && slices.Contains(before, name) {
			err = errors.Join(err, fmt.Errorf("%s: wrong order of %s; put %[1]q before %[3]q", types.ModuleName, list, name))
		}
	}
	return err
}
