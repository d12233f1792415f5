// Package model_test tries to stop the reference chain: with random events, and with chosen ones.
package model_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

var (
	modelBlocks = flag.Int("model.blocks", 5000, "run one chain after another until this many blocks have passed")
	modelSeed   = flag.Int("model.seed", 1, "the seed of the first chain; each later one takes the next")
)

func TestMain(m *testing.M) {
	// Without a scope, the SDK makes three system calls for each address that it writes.
	if err := os.Setenv("COSMOS_SDK_CONFIG_SCOPE", "model"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// coverage counts what the chains went through.
type coverage map[string]int

func (c coverage) String() string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(c)) {
		lines = append(lines, fmt.Sprintf("%9d %s", c[name], name))
	}
	return strings.Join(lines, "\n")
}

func TestRandomEventsNeverBreakTheInvariants(t *testing.T) {
	for name, value := range map[string]string{"checks": "1", "steps": "300", "nofailfile": "true"} {
		require.NoError(t, flag.Set("rapid."+name, value))
	}
	seen := coverage{}
	for seed := *modelSeed; seen["blocks"] < *modelBlocks; seed++ {
		require.NoError(t, flag.Set("rapid.seed", fmt.Sprint(seed)))
		rapid.Check(quiet{t}, func(t *rapid.T) { t.Repeat(newWorld(t, seen).actions()) })
		require.False(t, t.Failed(), "run it again with -model.seed %d", seed)
		t.Logf("seed %d passed: %d blocks, %d elections and %d changes of seats so far",
			seed, seen["blocks"], seen["elections by vote"]+seen["elections by stake"], seen["changes of seats"])
	}
	t.Logf("went through:\n%s", seen)
	for _, name := range []string{
		"elections by vote", "elections by stake", "changes of seats", "forfeits", "jailings for downtime", "validators removed",
		"hand-backs", "rotateKey", "tombstone", "unjail", "redelegate", "reveal", "claim",
	} {
		require.Positive(t, seen[name], "the run was too short to see any: %s", name)
	}
}

// quiet drops the line that rapid logs for each chain that passes.
type quiet struct{ *testing.T }

func (q quiet) Logf(format string, args ...any) {
	if q.Failed() {
		q.T.Logf(format, args...)
	}
}
