//go:build e2e

// Package e2e tests networks of real simd processes on loopback.
package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cosmos/cosmos-sdk/codec"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"

	"github.com/votingconsensus/votingconsensus/simapp/localnet"
	"github.com/votingconsensus/votingconsensus/testutil"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

const (
	graceBlocks = 6
	// patience is the most blocks that a test waits for something.
	patience = 100
	// updateDelay is the blocks from x/staking's update to CometBFT's use of it.
	updateDelay = 2
)

// simd is the path of the binary under test.
var simd string

func TestMain(m *testing.M) {
	code, err := buildAndRun(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, "building simd:", err)
	}
	os.Exit(code)
}

func buildAndRun(m *testing.M) (int, error) {
	dir, err := os.MkdirTemp("", "simd-e2e-")
	if err != nil {
		return 1, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	simd = filepath.Join(dir, "simd")
	if out, err := exec.Command("go", "build", "-ldflags", "-s -w", "-o", simd, "../../simapp/simd").CombinedOutput(); err != nil {
		return 1, fmt.Errorf("%w\n%s", err, out)
	}
	return m.Run(), nil
}

// network is a running network, seen through its first node, which no test stops.
type network struct {
	*localnet.Network
	t     *testing.T
	dir   string
	first *localnet.Node
}

// scenario changes the network of `simd localnet` to suit a test.
type scenario struct {
	// elections edits the module's genesis, which has short rounds.
	elections func(*types.GenesisState)
	// genesis edits the validators and accounts.
	genesis func(*testutil.Genesis)
	// spareSeats raises max_validators, which lets seating add a node before it removes one.
	spareSeats       uint32
	offline          []string
	snapshotInterval uint64
}

func start(t *testing.T, s scenario) *network {
	params := types.DefaultParams()
	params.Seats, params.RoundBlocks, params.GraceBlocks = localnet.DemoSeats, 20, graceBlocks
	params.PriorBlocks, params.CommitBlocks, params.RevealBlocks = 2, 2, 2
	genesis := localnet.DemoGenesis(params, 15*time.Second)
	demo := genesis.Edit
	genesis.Edit = func(cdc codec.Codec, state map[string]json.RawMessage) error {
		err := demo(cdc, state)
		if s.elections != nil {
			err = errors.Join(err, testutil.EditModule(cdc, state, types.ModuleName, s.elections))
		}
		return errors.Join(err, testutil.EditModule(cdc, state, stakingtypes.ModuleName, func(g *stakingtypes.GenesisState) {
			g.Params.MaxValidators += s.spareSeats
		}))
	}
	if s.genesis != nil {
		s.genesis(&genesis)
	}

	dir := t.TempDir()
	created, err := localnet.Create(localnet.Config{
		Binary: simd, Dir: dir, Genesis: genesis, BlockPause: 250 * time.Millisecond, SnapshotInterval: s.snapshotInterval,
	})
	require.NoError(t, err)
	n := &network{Network: created, t: t, dir: dir, first: created.Nodes[0]}
	t.Cleanup(n.close)
	for _, node := range n.Nodes {
		if !slices.Contains(s.offline, node.Name) {
			require.NoError(t, node.Start())
		}
	}
	n.reach(n.first, 1)
	return n
}

// close fails the test if a node crashed, and shows the end of each log after a failure.
func (n *network) close() {
	if err := n.Err(); err != nil {
		n.t.Error(err)
	}
	n.Stop()
	for _, node := range n.Nodes {
		if log, err := os.ReadFile(node.LogFile()); err == nil && n.t.Failed() {
			lines := strings.Split(string(log), "\n")
			n.t.Logf("%s:\n%s", node.Name, strings.Join(lines[max(0, len(lines)-15):], "\n"))
		}
	}
}

// reach waits for a node to commit a height, and returns the height that it is at.
func (n *network) reach(node *localnet.Node, height int64) int64 {
	n.t.Helper()
	reached, err := node.WaitForHeight(n.t.Context(), height)
	require.NoError(n.t, err)
	return reached
}

func (n *network) height() int64 { return n.reach(n.first, 1) }

// firstHeight returns the first height, from the given one on, of which holds is true.
// It looks at every height, so a slow machine cannot make it miss one.
func (n *network) firstHeight(from int64, what string, holds func(height int64) bool) int64 {
	n.t.Helper()
	for height := from; height < from+patience; height++ {
		n.reach(n.first, height)
		if holds(height) {
			return height
		}
	}
	n.t.Fatalf("heights %d to %d passed without %s", from, from+patience, what)
	return 0
}

// signers returns the operators of CometBFT's validator set at a height, sorted.
func (n *network) signers(height int64) []string {
	n.t.Helper()
	operators, err := n.first.Signers(n.t.Context(), height)
	require.NoError(n.t, err)
	return operators
}

// round returns the round as it stood after the block at a height.
func (n *network) round(height int64) types.Round {
	n.t.Helper()
	response, err := types.NewQueryClient(n.first.Client.WithHeight(height)).Round(n.t.Context(), &types.QueryRoundRequest{})
	require.NoError(n.t, err)
	return response.Round
}

// election waits for a round to be counted, and returns its result.
func (n *network) election(number uint64) *types.Result {
	n.t.Helper()
	n.firstHeight(n.height(), fmt.Sprint("the count of round ", number), func(height int64) bool {
		round := n.round(height)
		return round.Number > number || (round.Number == number && !round.Undecided())
	})
	return n.result(n.first, number)
}

func (n *network) result(node *localnet.Node, round uint64) *types.Result {
	n.t.Helper()
	response, err := types.NewQueryClient(node.Client).Result(n.t.Context(), &types.QueryResultRequest{Round: round})
	require.NoError(n.t, err)
	return &response.Result
}

// seated returns the height from which exactly an election's winners sign.
func (n *network) seated(result *types.Result) int64 {
	n.t.Helper()
	return n.firstHeight(result.CountedHeight, fmt.Sprint("the seating of round ", result.Round), func(height int64) bool {
		return slices.Equal(n.signers(height), localnet.Elected(result))
	})
}

// poorestOf returns the node with the least stake among these operators.
func (n *network) poorestOf(operators []string) *localnet.Node {
	for _, node := range slices.Backward(n.Nodes) {
		if slices.Contains(operators, localnet.Operators(node.Name)[0]) {
			return node
		}
	}
	n.t.Fatalf("no node belongs to %v", operators)
	return nil
}

// requireAgreement checks that a node computed the first node's result and app hash for a round.
func (n *network) requireAgreement(node *localnet.Node, result *types.Result) {
	n.t.Helper()
	height := result.CountedHeight + 1
	var hashes [2][]byte
	for i, asked := range []*localnet.Node{n.first, node} {
		n.reach(asked, height+1)
		block, err := asked.RPC.BlockResults(n.t.Context(), &height)
		require.NoError(n.t, err)
		hashes[i] = block.AppHash
	}
	require.NotEmpty(n.t, hashes[0])
	require.Equal(n.t, hashes[0], hashes[1])
	require.Equal(n.t, result, n.result(node, result.Round))
}
