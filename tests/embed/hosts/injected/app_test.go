package injected

import (
	"testing"

	"github.com/votingconsensus/votingconsensus/tests/embed/hosts/trial"
)

func TestHostRunsElections(t *testing.T) {
	trial.Run(t, trial.Host{Prefix: Prefix, Denom: Denom, New: func() (trial.App, error) { return New() }})
}
