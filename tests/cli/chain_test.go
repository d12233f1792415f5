//go:build e2e

// Package cli tests the module's commands as users run them: as simd processes, against a real node on loopback.
package cli

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cosmos/cosmos-sdk/codec"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"

	"github.com/votingconsensus/votingconsensus/simapp/localnet"
	"github.com/votingconsensus/votingconsensus/testutil"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// A phase lasts six seconds or more: time for a few commands to start on a busy machine.
const (
	blockPause  = 400 * time.Millisecond
	phaseBlocks = 15
)

// gasPrices is the least that the node takes.
const gasPrices = "0.01stake"

// programs is the folder of simd and votelab.
var programs string

func TestMain(m *testing.M) {
	var err error
	if programs, err = os.MkdirTemp("", "cli-test-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	build := exec.Command("go", "build", "-ldflags", "-s -w", "-o", programs, "../../simapp/simd", "../../tools/votelab")
	build.Stderr = os.Stderr
	code := 1
	if build.Run() == nil {
		code = m.Run()
	}
	_ = os.RemoveAll(programs)
	os.Exit(code)
}

// chain is the local network's candidates and voters, with one node. Ash holds nearly all the stake, so it makes
// blocks alone.
type chain struct {
	t    *testing.T
	home string
	node *localnet.Node
}

func guarded() types.Params { return short(types.DefaultParams()) }

// short gives params rounds of under half a minute, counted in several pages.
func short(params types.Params) types.Params {
	params.Seats, params.Quorum, params.MinSecurity, params.VotersPerBlock = 3, "0", "0.5", 5
	params.PriorBlocks, params.CommitBlocks, params.RevealBlocks, params.RoundBlocks = phaseBlocks, phaseBlocks, phaseBlocks, 4*phaseBlocks
	return params
}

func start(t *testing.T, params types.Params) *chain {
	t.Parallel()
	genesis := localnet.DemoGenesis(params, time.Minute)
	genesis.Validators[0].Stake = testutil.Power(1_000_000)
	demo := genesis.Edit
	genesis.Edit = func(cdc codec.Codec, state map[string]json.RawMessage) error {
		return errors.Join(demo(cdc, state), testutil.EditModule(cdc, state, slashingtypes.ModuleName, func(g *slashingtypes.GenesisState) {
			g.Params.SignedBlocksWindow = 10_000 // The candidates that have no node stay in the pool.
		}))
	}
	c := &chain{t: t, home: t.TempDir()}
	network, err := localnet.Create(localnet.Config{Binary: filepath.Join(programs, "simd"), Dir: c.home, BlockPause: blockPause, Genesis: genesis})
	require.NoError(t, err)
	t.Cleanup(network.Stop)
	c.node = network.Nodes[0]
	require.NoError(t, c.node.Start("--minimum-gas-prices", gasPrices))
	c.waitFor(1)
	return c
}

func address(name string) string  { return testutil.NewAccount(name).Address.String() }
func operator(name string) string { return testutil.NewAccount(name).ValAddress().String() }

func (c *chain) waitFor(height int64) {
	c.t.Helper()
	_, err := c.node.WaitForHeight(c.t.Context(), height)
	require.NoError(c.t, err)
	// A node that has just started answers queries before it takes transactions.
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(blockPause / 4) {
		status, err := c.node.RPC.Status(c.t.Context())
		require.NoError(c.t, err)
		if !status.SyncInfo.CatchingUp {
			return
		}
		require.True(c.t, time.Now().Before(deadline), "the node never caught up")
	}
}

func (c *chain) module() types.QueryClient { return types.NewQueryClient(c.node.Client) }

// await returns the first round that is in, or comes to, the phase.
func (c *chain) await(phase types.Phase) types.Round {
	c.t.Helper()
	for {
		res, err := c.module().Round(c.t.Context(), &types.QueryRoundRequest{})
		require.NoError(c.t, err)
		require.NotEqual(c.t, types.PhaseAbandoned, res.Round.Phase)
		if res.Round.Phase == phase {
			return res.Round
		}
		c.waitFor(res.Height + 1)
	}
}

// result waits for a round's count.
func (c *chain) result(round uint64) types.Result {
	c.t.Helper()
	for c.await(types.PhaseServe).Number < round {
		c.await(types.PhasePrior)
	}
	res, err := c.module().Result(c.t.Context(), &types.QueryResultRequest{Round: round})
	require.NoError(c.t, err)
	return res.Result
}

func (c *chain) file(name, content string) string {
	path := filepath.Join(c.home, name)
	require.NoError(c.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// command splits line at spaces, and runs in the client's home.
func (c *chain) command(line string) *exec.Cmd {
	words := strings.Fields(line)
	cmd := exec.CommandContext(c.t.Context(), filepath.Join(programs, words[0]), words[1:]...)
	cmd.Dir, cmd.Env = c.home, append(localnet.Environ(), "SIMD_HOME="+c.home)
	return cmd
}

func (c *chain) run(format string, args ...any) string {
	c.t.Helper()
	return c.begin(format, args...).wait()
}

// send runs a command that broadcasts, and waits until a block has run its transaction.
func (c *chain) send(format string, args ...any) {
	c.t.Helper()
	var sent struct {
		TxHash string
		Code   int
	}
	out := c.run(format+" --yes --output json", args...)
	require.NoError(c.t, json.Unmarshal([]byte(out), &sent), out)
	require.Zero(c.t, sent.Code, out)
	hash, err := hex.DecodeString(sent.TxHash)
	require.NoError(c.t, err)
	require.EventuallyWithT(c.t, func(t *assert.CollectT) {
		res, err := c.node.RPC.Tx(c.t.Context(), hash, false)
		require.NoError(t, err)
		require.Zero(t, res.TxResult.Code, res.TxResult.Log)
	}, 30*time.Second, blockPause/4)
}

// process is a command that runs.
type process struct {
	t    *testing.T
	cmd  *exec.Cmd
	out  bytes.Buffer
	says *bufio.Scanner
	said string
}

func (c *chain) begin(format string, args ...any) *process {
	c.t.Helper()
	p := &process{t: c.t, cmd: c.command(fmt.Sprintf(format, args...))}
	p.cmd.Stdout = &p.out
	stderr, err := p.cmd.StderrPipe()
	require.NoError(c.t, err)
	p.says = bufio.NewScanner(stderr)
	require.NoError(c.t, p.cmd.Start())
	return p
}

// until reads its progress up to a line with this text.
func (p *process) until(text string) {
	p.t.Helper()
	for p.says.Scan() {
		if p.said += p.says.Text() + "\n"; strings.Contains(p.says.Text(), text) {
			return
		}
	}
	p.t.Fatalf("%s ended without saying %q:\n%s", p.cmd, text, p.said)
}

func (p *process) wait() string {
	p.t.Helper()
	for p.says.Scan() {
		p.said += p.says.Text() + "\n"
	}
	require.NoError(p.t, p.cmd.Wait(), "%s\n%s", p.cmd, p.said)
	return p.out.String()
}

// voted waits for a vote command, and returns the round that it voted in.
func (p *process) voted() (round uint64) {
	p.t.Helper()
	_, err := fmt.Sscanf(p.wait(), "Your ballot for round %d is revealed.", &round)
	require.NoError(p.t, err, p.out.String())
	return round
}
