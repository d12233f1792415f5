package localnet

import (
	"context"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/votingconsensus/votingconsensus/testutil"
)

func oneNode(dir string) Config {
	validator := testutil.Validator{Operator: testutil.NewAccount("ash"), Stake: testutil.Power(1)}
	return Config{Dir: dir, Genesis: testutil.Genesis{Validators: []testutil.Validator{validator}}}
}

func TestABadPortIsNamedBeforeAnythingIsWritten(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { require.NoError(t, listener.Close()) }()
	busy := listener.Addr().(*net.TCPAddr).Port
	free, err := portPicker{}.free()
	require.NoError(t, err)

	for want, ports := range map[string]Ports{
		"REST port not available: listen tcp " + loopback(busy): {REST: busy},
		"70000 is outside 1 to 65535":                           {RPC: 70000},
		"given twice":                                           {RPC: free, GRPC: free},
	} {
		cfg := oneNode(filepath.Join(t.TempDir(), "net"))
		cfg.Ports = ports
		_, err := Create(cfg)
		require.ErrorIs(t, err, ErrPort)
		require.ErrorContains(t, err, want)
		require.NoDirExists(t, cfg.Dir)
	}
}

func TestOnlyAFinishedNetworksFolderIsErased(t *testing.T) {
	dir := t.TempDir()
	kept := filepath.Join(dir, "notes.txt")
	require.NoError(t, os.WriteFile(kept, nil, 0o600))
	require.ErrorContains(t, claimDir(dir), "not a local network's")

	require.NoError(t, os.WriteFile(filepath.Join(dir, ownerFile), []byte(strconv.Itoa(os.Getppid())), 0o600))
	require.ErrorContains(t, claimDir(dir), "runs a network")
	require.FileExists(t, kept)

	require.NoError(t, os.WriteFile(filepath.Join(dir, ownerFile), []byte(strconv.Itoa(os.Getpid())), 0o600))
	require.NoError(t, claimDir(dir))
	require.NoFileExists(t, kept)
}

func TestANodeThatExitsIsReported(t *testing.T) {
	cfg := oneNode(t.TempDir())
	cfg.Binary = "false"
	network, err := Create(cfg)
	require.NoError(t, err)
	require.NoError(t, network.Nodes[0].Start())

	_, err = network.Nodes[0].WaitForHeight(context.Background(), 1)
	require.ErrorContains(t, err, "node ash stopped by itself")
	require.ErrorContains(t, network.Err(), "node.log")
	network.Stop()
	require.NoError(t, network.Err())
}
