//go:build bench

package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/cosmos/gogoproto/proto"

	sdkmath "cosmossdk.io/math"

	"github.com/votingconsensus/votingconsensus/testutil"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

const (
	// An opening reads no voter, so a few are enough to have elections.
	dustVoters   = 250
	dustOpenings = 7
)

// dust is the opening block among validators that are too small for the pool.
type dust struct {
	Validators   int     `json:"validators"`
	UnderOneUnit opening `json:"under_one_unit"`
	AtOneUnit    opening `json:"at_one_unit"`
}

// opening is the median opening block of a chain with dust, and of its twin without.
type opening struct {
	Ms        float64 `json:"opening_block_ms"`
	WithoutMs float64 `json:"opening_block_without_ms"`
}

func (o opening) ratio() float64 { return o.Ms / o.WithoutMs }

func (r *run) measureDust(validators int) dust {
	d, clean := dust{Validators: validators}, r.newDustyChain(0, sdkmath.Int{})
	r.progress("%d dust validators: under one unit of power", validators)
	d.UnderOneUnit = compareOpenings(r.newDustyChain(validators, testutil.Power(1).SubRaw(1)), clean)
	r.progress("%d dust validators: at one unit", validators)
	d.AtOneUnit = compareOpenings(r.newDustyChain(validators, testutil.Power(1)), clean)
	clean.remove()
	return d
}

// newDustyChain has the dust in its genesis, which is many times quicker than creating it by messages.
func (r *run) newDustyChain(validators int, tokens sdkmath.Int) *elections {
	people := newPopulation(dustVoters)
	for i := range validators {
		people.dust = append(people.dust, testutil.Validator{Operator: testutil.NewAccount(fmt.Sprint("dust-", i)), Stake: tokens})
	}
	e := r.newElections(people, seatingBlocks/3)
	// The first round waits while the module takes over the power index, a page of validators in each block.
	e.RunUntil(validators+1, func() bool {
		return e.Height() > 0 && slices.ContainsFunc(e.events(), func(event proto.Message) bool {
			_, opened := event.(*types.EventRoundOpened)
			return opened
		})
	})
	e.NextBlocks(e.roundBlocks(0) - 1)
	e.enrolWaves()
	return e
}

// compareOpenings has the two chains take turns of one round, and removes the dusty one.
func compareOpenings(dusty, clean *elections) opening {
	var with, without []time.Duration
	dusty.awaitCompaction()
	for range dustOpenings {
		with, without = append(with, dusty.round(nil).first), append(without, clean.round(nil).first)
	}
	dusty.remove()
	return opening{millis(median(with)), millis(median(without))}
}
