package testutil

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/cosmos/gogoproto/proto"

	"cosmossdk.io/math"

	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	banktypes "github.com/cosmos/cosmos-sdk/x/bank/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

// Genesis describes a new chain. Whatever it leaves out keeps the app's default.
type Genesis struct {
	// Denom replaces sdk.DefaultBondDenom in every module's default genesis.
	Denom string
	// Validators must not be empty.
	Validators []Validator
	// Delegations come on top of the validators' own stakes.
	Delegations []Delegation
	// Accounts lists the accounts that neither operate nor delegate.
	Accounts []Account
	// Funds is what every account can spend, operators and delegators too.
	// It defaults to a million units of power.
	Funds sdk.Coins
	// Edit changes the finished state, which is keyed by module name. See EditModule.
	Edit func(cdc codec.Codec, state map[string]json.RawMessage) error
}

// Validator is a validator at genesis. Its moniker is its operator's name, and it
// signs blocks with ConsensusKey of that name.
type Validator struct {
	Operator Account
	// Stake is its self-delegation, in tokens. See Power.
	Stake math.Int
}

// Delegation is a delegation at genesis.
type Delegation struct {
	Delegator Account
	Validator sdk.ValAddress
	Amount    math.Int
}

// Power returns the tokens that make up the given units of consensus power.
func Power(units int64) math.Int {
	return sdk.TokensFromConsensusPower(units, sdk.DefaultPowerReduction)
}

// EditModule decodes one module's genesis, lets edit change it, and stores it again.
func EditModule[S any, P interface {
	*S
	proto.Message
}](cdc codec.Codec, state map[string]json.RawMessage, module string, edit func(P)) error {
	genesis := P(new(S))
	err := cdc.UnmarshalJSON(state[module], genesis)
	if err != nil {
		return fmt.Errorf("reading the genesis of %s: %w", module, err)
	}
	edit(genesis)
	if state[module], err = cdc.MarshalJSON(genesis); err != nil {
		return fmt.Errorf("writing the genesis of %s: %w", module, err)
	}
	return nil
}

// AppState returns the app_state of a genesis file for app.
func (g Genesis) AppState(app App) (json.RawMessage, error) {
	g.Denom = cmp.Or(g.Denom, sdk.DefaultBondDenom)
	if g.Funds == nil {
		g.Funds = sdk.NewCoins(sdk.NewCoin(g.Denom, Power(1_000_000)))
	}
	state := app.DefaultGenesis()
	for module, raw := range state {
		state[module] = bytes.ReplaceAll(raw, []byte(strconv.Quote(sdk.DefaultBondDenom)), []byte(strconv.Quote(g.Denom)))
	}

	staked, err := g.addStake(app.AppCodec(), state)
	if err != nil {
		return nil, err
	}
	if err := g.addAccounts(app.AppCodec(), state, staked); err != nil {
		return nil, err
	}
	if g.Edit != nil {
		if err := g.Edit(app.AppCodec(), state); err != nil {
			return nil, err
		}
	}
	return json.Marshal(state)
}

// addStake adds the validators unbonded, so that x/staking bonds them and runs its hooks.
func (g Genesis) addStake(cdc codec.Codec, state map[string]json.RawMessage) (staked math.Int, err error) {
	validators := make([]stakingtypes.Validator, len(g.Validators))
	byOperator := make(map[string]*stakingtypes.Validator, len(g.Validators))
	var all []Delegation
	for i, v := range g.Validators {
		name, operator := v.Operator.Name, v.Operator.ValAddress()
		if byOperator[string(operator)] != nil {
			return staked, fmt.Errorf("validator %q is listed twice", name)
		}
		validators[i], err = stakingtypes.NewValidator(operator.String(), ConsensusKey(name).PubKey(), stakingtypes.Description{Moniker: name})
		if err != nil {
			return staked, err
		}
		byOperator[string(operator)] = &validators[i]
		all = append(all, Delegation{Delegator: v.Operator, Validator: operator, Amount: v.Stake})
	}

	staked = math.ZeroInt()
	var delegations []stakingtypes.Delegation
	seen := map[[2]string]bool{}
	for _, d := range append(all, g.Delegations...) {
		validator, pair := byOperator[string(d.Validator)], [2]string{string(d.Delegator.Address), string(d.Validator)}
		switch {
		case validator == nil:
			return staked, fmt.Errorf("%q delegates to %s, which is not in Validators", d.Delegator.Name, d.Validator)
		case d.Amount.IsNil() || !d.Amount.IsPositive():
			return staked, fmt.Errorf("the stake of %q on %q must be positive", d.Delegator.Name, validator.GetMoniker())
		case seen[pair]:
			return staked, fmt.Errorf("%q delegates to %q twice; add the amounts up", d.Delegator.Name, validator.GetMoniker())
		}
		seen[pair] = true
		shares := math.LegacyNewDecFromInt(d.Amount)
		validator.Tokens, validator.DelegatorShares = validator.Tokens.Add(d.Amount), validator.DelegatorShares.Add(shares)
		delegations = append(delegations, stakingtypes.NewDelegation(d.Delegator.Address.String(), validator.OperatorAddress, shares))
		staked = staked.Add(d.Amount)
	}
	return staked, EditModule(cdc, state, stakingtypes.ModuleName, func(staking *stakingtypes.GenesisState) {
		staking.Validators, staking.Delegations = validators, delegations
	})
}

// AllAccounts returns every operator, delegator and other account, once each.
func (g Genesis) AllAccounts() []Account {
	var all []Account
	for _, v := range g.Validators {
		all = append(all, v.Operator)
	}
	for _, d := range g.Delegations {
		all = append(all, d.Delegator)
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(append(all, g.Accounts...), func(a Account) bool {
		repeated := seen[string(a.Address)]
		seen[string(a.Address)] = true
		return repeated
	})
}

func (g Genesis) addAccounts(cdc codec.Codec, state map[string]json.RawMessage, staked math.Int) error {
	var accounts authtypes.GenesisAccounts
	balances := []banktypes.Balance{{
		Address: authtypes.NewModuleAddress(stakingtypes.NotBondedPoolName).String(),
		Coins:   sdk.NewCoins(sdk.NewCoin(g.Denom, staked)),
	}}
	for i, account := range g.AllAccounts() {
		accounts = append(accounts, authtypes.NewBaseAccount(account.Address, nil, uint64(i), 0))
		balances = append(balances, banktypes.Balance{Address: account.Address.String(), Coins: g.Funds})
	}
	packed, err := authtypes.PackAccounts(accounts)
	if err != nil {
		return err
	}
	if err := EditModule(cdc, state, authtypes.ModuleName, func(auth *authtypes.GenesisState) { auth.Accounts = packed }); err != nil {
		return err
	}
	return EditModule(cdc, state, banktypes.ModuleName, func(bank *banktypes.GenesisState) { bank.Balances = balances })
}
