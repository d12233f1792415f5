//go:build bench

package main

import (
	"slices"
	"time"

	"github.com/votingconsensus/votingconsensus/testutil"
)

const (
	turnBlocks    = 5
	refillTurns   = 10 // not counted, while the caches refill after a restart
	comparedTurns = 100
	idleBlocks    = (refillTurns + comparedTurns) * turnBlocks
)

// idle is an empty block with the module and without.
type idle struct {
	Ms        float64 `json:"mean_block_ms"`
	WithoutMs float64 `json:"mean_block_without_ms"`
	Ratio     float64 `json:"median_ratio"`
}

// compareIdle alternates the blocks of two chains with the same validators, so that a change in the machine's speed
// falls on both. The ratio is the median of many short turns, since a few slow blocks sway the means.
func compareIdle(elected, plain *node) (result idle) {
	var ratios []float64
	for turn := range refillTurns + comparedTurns {
		var with, without time.Duration
		for range turnBlocks {
			with += elected.block(nil)
			without += plain.block(nil)
		}
		sameOperator := func(a, b testutil.Signer) bool { return a.Operator.Equals(b.Operator) }
		if len(elected.Signers()) != seats || !slices.EqualFunc(elected.Signers(), plain.Signers(), sameOperator) {
			fail("the chains have %d and %d validators, and they must be the same %d", len(elected.Signers()), len(plain.Signers()), seats)
		}
		if turn >= refillTurns {
			result.Ms += millis(with) / (comparedTurns * turnBlocks)
			result.WithoutMs += millis(without) / (comparedTurns * turnBlocks)
			ratios = append(ratios, float64(with)/float64(without))
		}
	}
	result.Ratio = median(ratios)
	return result
}
