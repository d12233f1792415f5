//go:build bench

package main

import (
	"fmt"
	"time"

	sdkmath "cosmossdk.io/math"

	stakingtypes "github.com/cosmos/cosmos-sdk/x/staking/types"

	"github.com/votingconsensus/votingconsensus/testutil"
)

const (
	// An opening reads no voter, so a few are enough to have elections.
	dustVoters   = 250
	dustOpenings = 11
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
	people := newPopulation(dustVoters)
	dusty, clean := r.newElections(people, seatingBlocks/3), r.newElections(people, seatingBlocks/3)
	dusty.enrolWaves()
	clean.enrolWaves()
	operators := make([]testutil.Account, validators)
	for i := range operators {
		operators[i] = testutil.NewAccount(fmt.Sprint("dust-", i))
	}
	// forAll has every operator act, some in each block. The twin runs as many rounds.
	forAll := func(act func(testutil.Account)) {
		for rest := operators; len(rest) > 0; clean.round(nil) {
			dusty.round(func(int) {
				n := min(len(rest), setupPerBlock/4)
				for _, operator := range rest[:n] {
					act(operator)
				}
				rest = rest[n:]
			})
		}
	}
	d := dust{Validators: validators}

	r.progress("%d dust validators: under one unit of power", validators)
	forAll(func(operator testutil.Account) { dusty.createValidator(operator, testutil.Power(1).SubRaw(1)) })
	d.UnderOneUnit = compareOpenings(dusty, clean)

	r.progress("%d dust validators: at one unit", validators)
	forAll(func(operator testutil.Account) {
		dusty.MustExec(stakingtypes.NewMsgDelegate(operator.Address.String(), operator.ValAddress().String(), dusty.fund(operator, sdkmath.OneInt())))
	})
	d.AtOneUnit = compareOpenings(dusty, clean)
	dusty.remove()
	clean.remove()
	return d
}

// compareOpenings has the two chains take turns of one round.
func compareOpenings(dusty, clean *elections) opening {
	var with, without []time.Duration
	dusty.awaitCompaction()
	for range dustOpenings {
		with, without = append(with, dusty.round(nil).first), append(without, clean.round(nil).first)
	}
	return opening{millis(median(with)), millis(median(without))}
}
