package localnet

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	rpchttp "github.com/cometbft/cometbft/rpc/client/http"
	cmttypes "github.com/cometbft/cometbft/types"

	"github.com/cosmos/cosmos-sdk/client"
	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"
)

const (
	// stopTimeout is how long a node gets to shut down before it is killed.
	stopTimeout = 10 * time.Second
	// stallTimeout is how long a node may go without a new block. It covers starting up.
	stallTimeout = 60 * time.Second
	pollInterval = 150 * time.Millisecond
)

// Node is one simd process, running or not.
type Node struct {
	Name  string
	Home  string
	Ports Ports
	// RPC is a client of its CometBFT RPC.
	RPC *rpchttp.HTTP
	// Client is a connection for any module's query client.
	Client client.Context

	binary  string
	peer    string
	process *exec.Cmd
	exited  chan struct{}
}

// RPCAddress returns the value for simd's --node flag.
func (n *Node) RPCAddress() string { return "tcp://" + loopback(n.Ports.RPC) }

// LogFile returns the path of the node's log.
func (n *Node) LogFile() string { return filepath.Join(n.Home, "node.log") }

// Start launches the process with these extra flags for `simd start`, and returns at once.
func (n *Node) Start(flags ...string) error {
	if n.process != nil {
		return fmt.Errorf("node %s was started already", n.Name)
	}
	log, err := os.OpenFile(n.LogFile(), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	process := exec.Command(n.binary, append([]string{"start", "--home", n.Home, "--log_no_color"}, flags...)...)
	process.Stdout, process.Stderr, process.Env = log, log, Environ()
	detach(process)
	if err := process.Start(); err != nil {
		_ = log.Close()
		return fmt.Errorf("starting node %s: %w", n.Name, err)
	}
	exited := make(chan struct{})
	n.process, n.exited = process, exited
	go func() {
		_ = process.Wait() // ProcessState keeps the outcome.
		_ = log.Close()
		close(exited)
	}()
	return nil
}

// Environ returns the environment without the user's own simd settings, which would override the network's.
func Environ() []string {
	var kept []string
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "SIMD_") {
			kept = append(kept, variable)
		}
	}
	return kept
}

// Stop asks the process to shut down, and waits until it has.
func (n *Node) Stop() {
	if n.process != nil && n.process.Process.Signal(os.Interrupt) == nil {
		select {
		case <-n.exited:
		case <-time.After(stopTimeout):
		}
	}
	n.Kill()
}

// Kill ends the process with SIGKILL, as a crash would.
func (n *Node) Kill() {
	if n.process != nil {
		_ = n.process.Process.Kill() // It fails only if the process has exited.
		<-n.exited
		n.process, n.exited = nil, nil
	}
}

func (n *Node) err() error {
	select {
	case <-n.exited:
		return fmt.Errorf("node %s stopped by itself (%s); see %s", n.Name, n.process.ProcessState, n.LogFile())
	default:
		return nil
	}
}

// WaitForHeight waits until the node's app has committed that height, and returns the height
// it has reached. It fails if the node exits, or goes a minute without a block.
func (n *Node) WaitForHeight(ctx context.Context, height int64) (int64, error) {
	var reached int64
	for deadline := time.Now().Add(stallTimeout); time.Now().Before(deadline); {
		// A node that is starting refuses connections, so errors only count as no progress.
		asking, cancel := context.WithDeadline(ctx, deadline)
		info, err := n.RPC.ABCIInfo(asking)
		cancel()
		if err == nil && info.Response.LastBlockHeight > reached {
			reached, deadline = info.Response.LastBlockHeight, time.Now().Add(stallTimeout)
		}
		if reached >= height {
			return reached, nil
		}
		select {
		case <-ctx.Done():
			return reached, ctx.Err()
		case <-n.exited:
			return reached, n.err()
		case <-time.After(pollInterval):
		}
	}
	return reached, fmt.Errorf("the chain stalled: node %s has had no new block for %s; see %s", n.Name, stallTimeout, n.LogFile())
}

// Signers returns the operator addresses of CometBFT's validator set at a height, sorted.
// It reads the first hundred validators.
func (n *Node) Signers(ctx context.Context, height int64) ([]string, error) {
	limit := 100
	set, err := n.RPC.Validators(ctx, &height, nil, &limit)
	if err != nil {
		return nil, err
	}
	staking, err := stakingtypes.NewQueryClient(n.Client.WithHeight(height)).Validators(ctx, &stakingtypes.QueryValidatorsRequest{})
	if err != nil {
		return nil, err
	}
	var operators []string
	for _, validator := range staking.Validators {
		if err := validator.UnpackInterfaces(n.Client.InterfaceRegistry); err != nil {
			return nil, err
		}
		address, err := validator.GetConsAddr()
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(set.Validators, func(v *cmttypes.Validator) bool { return bytes.Equal(v.Address, address) }) {
			operators = append(operators, validator.OperatorAddress)
		}
	}
	slices.Sort(operators)
	return operators, nil
}
