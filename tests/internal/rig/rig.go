// Package rig starts the reference chain with short rounds, for the tests that try to stop it.
package rig

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	abci "github.com/cometbft/cometbft/abci/types"
	"github.com/cosmos/gogoproto/proto"

	"cosmossdk.io/math"

	"github.com/cosmos/cosmos-sdk/baseapp"
	"github.com/cosmos/cosmos-sdk/codec"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
	govtypes "github.com/cosmos/cosmos-sdk/x/gov/types"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"

	"github.com/votingconsensus/votingconsensus/simapp"
	"github.com/votingconsensus/votingconsensus/testutil"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/keeper"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// Config describes a chain. Every voter is enrolled, and delegates VoterStake to one validator, in turn.
type Config struct {
	Stakes     []math.Int
	Voters     int
	VoterStake math.Int
	Params     types.Params
	Staking    stakingtypes.Params
	Slashing   slashingtypes.Params
	App        simapp.Config
}

// Default returns seven candidates for four seats, seven voters and rounds of 20 blocks. It keeps no Merkle tree.
func Default() Config {
	cfg := Config{
		Stakes: Powers(26, 25, 24, 23, 22, 21, 20), Voters: 7, VoterStake: testutil.Power(10),
		Params: types.DefaultParams(), Staking: stakingtypes.DefaultParams(), Slashing: slashingtypes.DefaultParams(),
		App: simapp.Config{BaseAppOptions: []func(*baseapp.BaseApp){(*baseapp.BaseApp).SetFauxMerkleMode}},
	}
	p := &cfg.Params
	p.Seats, p.RoundBlocks, p.PriorBlocks, p.CommitBlocks, p.RevealBlocks, p.GraceBlocks = 4, 20, 1, 1, 1, 5
	cfg.Staking.HistoricalEntries = 0
	return cfg
}

// Powers returns the tokens for each amount of power.
func Powers(units ...int64) []math.Int {
	tokens := make([]math.Int, len(units))
	for i, power := range units {
		tokens[i] = testutil.Power(power)
	}
	return tokens
}

// Blocks returns the time that n blocks take.
func Blocks(n int) time.Duration { return time.Duration(n) * testutil.BlockTime }

// Operator returns the operator of the i-th validator.
func Operator(i int) testutil.Account { return testutil.NewAccount(fmt.Sprint("operator", i)) }

// Authority returns the address that may change params.
func Authority() string { return authtypes.NewModuleAddress(govtypes.ModuleName).String() }

// Coin returns an amount of the bond denom.
func Coin(amount math.Int) sdk.Coin { return sdk.NewCoin(sdk.DefaultBondDenom, amount) }

// Rig is a running chain. Its methods fail the test on any error.
type Rig struct {
	*testutil.Chain
	App               *simapp.App
	Operators, Voters []testutil.Account

	t testutil.T
}

// NewApp builds the reference app.
func NewApp(t testutil.T, cfg simapp.Config) *simapp.App {
	app, err := simapp.New(cfg)
	if err != nil {
		t.Fatalf("building the app: %v", err)
	}
	return app
}

// New starts a chain, with further funded accounts. No block has run when it returns.
func New(t testutil.T, cfg Config, accounts ...testutil.Account) *Rig {
	r := &Rig{App: NewApp(t, cfg.App), t: t}
	genesis := testutil.Genesis{Accounts: accounts}
	for i, stake := range cfg.Stakes {
		r.Operators = append(r.Operators, Operator(i))
		genesis.Validators = append(genesis.Validators, testutil.Validator{Operator: r.Operators[i], Stake: stake})
	}
	voting := types.GenesisState{Params: cfg.Params}
	for i := range cfg.Voters {
		voter := testutil.NewAccount(fmt.Sprint("voter", i))
		r.Voters = append(r.Voters, voter)
		voting.Voters = append(voting.Voters, types.GenesisVoter{Address: voter.Address.String()})
		genesis.Delegations = append(genesis.Delegations, testutil.Delegation{
			Delegator: voter, Validator: r.Operators[i%len(r.Operators)].ValAddress(), Amount: cfg.VoterStake,
		})
	}
	genesis.Edit = func(cdc codec.Codec, state map[string]json.RawMessage) error {
		if !cfg.App.WithoutElections {
			state[types.ModuleName] = cdc.MustMarshalJSON(&voting)
		}
		return errors.Join(
			testutil.EditModule(cdc, state, stakingtypes.ModuleName, func(g *stakingtypes.GenesisState) { g.Params = cfg.Staking }),
			testutil.EditModule(cdc, state, slashingtypes.ModuleName, func(g *slashingtypes.GenesisState) { g.Params = cfg.Slashing }),
		)
	}
	r.Chain = testutil.NewChain(t, r.App, genesis)
	return r
}

// Fork exports the chain and starts another from the export.
func (r *Rig) Fork(cfg simapp.Config, zeroHeight bool) *Rig {
	exported, err := r.App.ExportAppStateAndValidators(zeroHeight, nil, nil)
	r.Check(err)
	fork := *r
	fork.App = NewApp(r.t, cfg)
	fork.Chain = testutil.ImportChain(r.t, fork.App, exported, r.Time())
	return &fork
}

// Check fails the test on an error.
func (r *Rig) Check(err error) {
	if err != nil {
		r.t.Helper()
		r.t.Fatalf("after block %d: %v", r.Height(), err)
	}
}

// Step runs a block, which must have a quorum and discard no work.
func (r *Rig) Step() {
	r.t.Helper()
	if discarded := Events[*types.EventWorkDiscarded](r.NextBlock().Events); len(discarded) > 0 {
		r.t.Fatalf("block %d discarded work: %v", r.Height(), discarded)
	}
	if !r.HadQuorum() {
		r.t.Fatalf("CometBFT would have stopped at block %d", r.Height())
	}
}

// Steps runs n blocks as Step does.
func (r *Rig) Steps(n int) {
	r.t.Helper()
	for range n {
		r.Step()
	}
}

// StepUntil runs blocks as Step does until done is true, and fails the test after limit blocks.
func (r *Rig) StepUntil(limit int, done func() bool) {
	r.t.Helper()
	for n := 0; !done(); n++ {
		if n == limit {
			r.t.Fatalf("still waiting after %d blocks, at height %d", limit, r.Height())
		}
		r.Step()
	}
}

// Reach runs blocks as Step does until the next one is in this phase of this round.
func (r *Rig) Reach(round uint64, phase types.Phase) {
	r.t.Helper()
	r.StepUntil(100*int(round), func() bool {
		now := r.Round().Round
		return now.Number == round && now.Phase == phase
	})
}

// Query returns the module's query server, to call with Ctx.
func (r *Rig) Query() types.QueryServer { return keeper.NewQueryServer(r.App.VotingKeeper) }

// Round returns the current round, and who has control.
func (r *Rig) Round() *types.QueryRoundResponse {
	round, err := r.Query().Round(r.Ctx(), &types.QueryRoundRequest{})
	r.Check(err)
	return round
}

// Result returns a round's result, or the latest for 0.
func (r *Rig) Result(round uint64) types.Result {
	result, err := r.Query().Result(r.Ctx(), &types.QueryResultRequest{Round: round})
	r.Check(err)
	return result.Result
}

// State returns all of the module's state.
func (r *Rig) State() *types.GenesisState {
	state, err := r.App.VotingKeeper.ExportGenesis(r.Ctx())
	r.Check(err)
	return state
}

// Validator returns an operator's validator.
func (r *Rig) Validator(operator testutil.Account) stakingtypes.Validator {
	v, err := r.App.StakingKeeper.GetValidator(r.Ctx(), operator.ValAddress())
	r.Check(err)
	return v
}

// Seats returns the operator addresses of CometBFT's set with every update so far, sorted.
func (r *Rig) Seats() []string {
	var seats []string
	for _, signer := range r.PendingSigners() {
		seats = append(seats, signer.Operator.String())
	}
	slices.Sort(seats)
	return seats
}

// Seated reports whether the operator is among Seats.
func (r *Rig) Seated(operator testutil.Account) bool {
	return slices.Contains(r.Seats(), operator.ValAddress().String())
}

// EditParams changes the module's params, as a proposal would.
func (r *Rig) EditParams(edit func(*types.Params)) {
	current, err := r.Query().Params(r.Ctx(), &types.QueryParamsRequest{})
	r.Check(err)
	edit(&current.Params)
	r.MustExec(&types.MsgUpdateParams{Authority: Authority(), Params: current.Params})
}

// Events returns the typed events of one type.
func Events[E proto.Message](events []abci.Event) (found []E) {
	var kind E
	name := proto.MessageName(kind)
	for _, event := range events {
		if event.Type != name {
			continue
		}
		// BaseApp adds this attribute, and its value is not JSON.
		event.Attributes = slices.DeleteFunc(slices.Clone(event.Attributes), func(a abci.EventAttribute) bool { return a.Key == "mode" })
		typed, err := sdk.ParseTypedEvent(event)
		if err != nil {
			panic(err)
		}
		found = append(found, typed.(E))
	}
	return found
}
