//nolint:staticcheck // The SDK marks these calls deprecated, but they are what app.toml's [telemetry] serves.
package keeper

import (
	"math/big"

	"github.com/cosmos/cosmos-sdk/telemetry"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// Metrics use floats and the wall clock. Nothing here reaches state.

func measureTurnout(result types.Result) {
	telemetry.SetGauge(float32(result.Voters), types.ModuleName, "voters")
	if result.PoolTokens.IsPositive() {
		turnout, _ := new(big.Rat).SetFrac(result.CountedStake.BigInt(), result.PoolTokens.BigInt()).Float32()
		telemetry.SetGauge(turnout, types.ModuleName, "turnout")
	}
}

func countSeatChanges(seated, unseated int) {
	telemetry.IncrCounter(float32(seated), types.ModuleName, "seated")
	telemetry.IncrCounter(float32(unseated), types.ModuleName, "unseated")
}

func countAbandonedRound() { telemetry.IncrCounter(1, types.ModuleName, "abandoned_rounds") }

// timeCountPage starts a timer, and returns the function that stops it.
func timeCountPage() func() {
	start := telemetry.Now()
	return func() { telemetry.MeasureSince(start, types.ModuleName, "count_page") }
}
