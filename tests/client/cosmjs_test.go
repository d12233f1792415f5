//go:build client

package client

import (
	"context"
	"encoding/hex"
	"fmt"
	"net/http"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/votingconsensus/votingconsensus/testutil"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// signModes maps the example's modes to the SDK's. Each has a delegator of the same name.
var signModes = map[string]string{"direct": "SIGN_MODE_DIRECT", "amino": "SIGN_MODE_LEGACY_AMINO_JSON"}

func runNode(t *testing.T, key string, args ...string) string {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "node", args...)
	cmd.Dir, cmd.Env = "cosmjs", append(cmd.Environ(), "KEY="+key)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s\n`make test-client` installs the example's packages; it needs Node.js", out)
	return string(out)
}

func (n node) cosmJSVotesByHand(t *testing.T) {
	t.Run("test vector", func(t *testing.T) { runNode(t, "", "--test", "commitment.test.js") })
	for mode, signMode := range signModes {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			voter := testutil.NewAccount(mode)
			out := runNode(t, hex.EncodeToString(voter.Key.Bytes()), "vote.js", mode, fmt.Sprintf("http://127.0.0.1:%d", n.Ports.RPC), n.rest)
			t.Log("\n" + out)

			var sent []string
			var lastTx string
			for _, line := range regexp.MustCompile(`(Msg\w+): (\w{64})`).FindAllStringSubmatch(out, -1) {
				code, tx := n.get(t, "/cosmos/tx/v1beta1/txs/"+line[2])
				require.Equal(t, http.StatusOK, code, tx)
				require.Contains(t, tx, strconv.Quote(signMode))
				sent, lastTx = append(sent, line[1]), tx
			}
			require.Equal(t, []string{"MsgEnrol", "MsgPublishPrior", "MsgCommitBallot", "MsgRevealBallot", "MsgClaimRewards"}, sent)
			require.Contains(t, lastTx, "votingconsensus.v1.EventRewardsClaimed")

			round, err := strconv.ParseUint(regexp.MustCompile(`round (\d+) elected`).FindStringSubmatch(out)[1], 10, 64)
			require.NoError(t, err)
			ballot := n.countedBallot(t, round, voter.Address.String())
			require.True(t, ballot.ByHand)
			require.ElementsMatch(t, []string{"0.75", "0.75", "0.25"}, ballot.Prior)
			require.ElementsMatch(t, []string{"0.875", "0.875", "0.125"}, ballot.Posterior)
		})
	}
}

func (n node) countedBallot(t *testing.T, round uint64, voter string) types.CountedBallot {
	counted, err := types.NewQueryClient(n.Client).Result(t.Context(), &types.QueryResultRequest{Round: round})
	require.NoError(t, err)
	record, err := types.NewQueryClient(n.Client.WithHeight(counted.Result.CountedHeight)).Record(t.Context(), &types.QueryRecordRequest{Round: round})
	require.NoError(t, err)
	at := slices.IndexFunc(record.Ballots, func(b types.CountedBallot) bool { return b.Voter == voter })
	require.GreaterOrEqual(t, at, 0, "round %d counted no ballot of %s", round, voter)
	return record.Ballots[at]
}
