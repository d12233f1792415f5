//go:build bench

package main

import (
	"os"
	"runtime/pprof"
)

// seatingBlocks is time enough for half of the seats to change hands.
const seatingBlocks = 60

// electorate is the figures for one number of voters.
type electorate struct {
	Voters int `json:"voters"`

	Round       perVoter `json:"round"`
	Floor       perVoter `json:"store_floor"`
	MechanismUs float64  `json:"mechanism_us_per_voter"`

	GovTallyMs float64 `json:"gov_tally_block_ms"`
	// These five are from the round with pauses between blocks.
	WorstOpeningMs  float64 `json:"worst_opening_block_ms"`
	WorstCountingMs float64 `json:"worst_counting_block_ms"`
	WorstSeatingMs  float64 `json:"worst_seating_block_ms"`
	CastingMs       float64 `json:"median_first_pass_block_ms"`
	ScoringMs       float64 `json:"median_second_pass_block_ms"`

	IdleMs  float64 `json:"idle_block_ms"`
	PlainMs float64 `json:"plain_block_ms"`

	SeatsChanged int     `json:"seats_changed"`
	StateBytes   float64 `json:"state_bytes_per_voter"`
	PageHeap     uint64  `json:"heap_bytes_per_page"`

	Gas     []gasUsed   `json:"gas"`
	Queries []queryTime `json:"queries"`
}

// perVoter is the cost of a round, or of a pass of the floor, for each voter.
type perVoter struct {
	Us             float64   `json:"us_per_voter"`
	EachUs         []float64 `json:"us_per_voter_in_each_round"`
	GrossUs        float64   `json:"us_per_voter_with_empty_blocks"`
	CPUUs          float64   `json:"cpu_us_per_voter"`
	StalledUs      float64   `json:"stalled_us_per_voter"`
	WrittenBytes   float64   `json:"bytes_written_per_voter"`
	CompactedBytes float64   `json:"bytes_compacted_per_voter"`
	WorstBlockMs   float64   `json:"worst_block_ms"`
}

// newPerVoter returns the mean of the rounds, less what as many empty blocks cost without the module.
func newPerVoter(rounds []usage, empty usage, voters int) (p perVoter) {
	n, all := float64(len(rounds)), float64(voters*len(rounds))
	for _, u := range rounds {
		scale := float64(u.blocks) / float64(empty.blocks)
		each := (micros(u.wall) - scale*micros(empty.wall)) / float64(voters)
		p.Us, p.EachUs = p.Us+each/n, append(p.EachUs, each)
		p.GrossUs += micros(u.wall) / all
		p.CPUUs += (micros(u.cpu) - scale*micros(empty.cpu)) / all
		p.StalledUs += micros(u.stalled) / all
		p.WrittenBytes += (float64(u.written) - scale*float64(empty.written)) / all
		p.CompactedBytes += (float64(u.compacted) - scale*float64(empty.compacted)) / all
		p.WorstBlockMs = max(p.WorstBlockMs, millis(u.worst))
	}
	return p
}

// measureElectorate runs two chains with the same people, one without the module and one with it.
func (r *run) measureElectorate(voters int, profile string) electorate {
	figures, people := electorate{Voters: voters}, newPopulation(voters)

	r.progress("%d voters, without the module: genesis", voters)
	plain := r.newNode(people, nil)
	plain.block(nil)
	r.progress("%d voters, without the module: x/gov's tally", voters)
	figures.GovTallyMs = millis(plain.govTally())
	r.progress("    %.0f ms", figures.GovTallyMs)
	plain.restart()
	r.progress("%d voters, without the module: the store floor", voters)
	plain.loadRecords()
	empty := plain.idle()
	var passes []usage
	for range r.rounds {
		passes = append(passes, plain.floor())
	}
	figures.Floor = newPerVoter(passes, empty, voters)
	r.progress("    %.0f µs per voter, slowest block %.0f ms", figures.Floor.EachUs, figures.Floor.WorstBlockMs)
	plain.restart()

	r.progress("%d voters, with the module: genesis", voters)
	e := r.newElections(people, seatingBlocks)
	r.progress("%d voters, with the module: %d rounds to enrol and warm up", voters, len(enrolledBy)+1)
	e.enrolWaves()
	e.round(func(block int) {
		figures.Gas = append(figures.Gas, e.gasBefore(block)...)
		figures.PageHeap = max(figures.PageHeap, e.heapOf(block))
	})
	r.progress("%d voters, with the module: blocks back to back", voters)
	figures.Round = newPerVoter(e.measureRounds(profile), empty, voters)
	r.progress("    %.0f µs per voter, slowest block %.0f ms", figures.Round.EachUs, figures.Round.WorstBlockMs)
	r.progress("%d voters, with the module: a round with pauses between blocks", voters)
	e.setRoundBlocks(e.roundBlocks(voters) + 2*idleBlocks)
	figures.addBlocks(e.contestedRound(func(int) { e.pause() }))
	r.progress("    slowest block %.0f ms", figures.worstBlockMs())

	r.progress("%d voters: idle blocks, queries and state", voters)
	with, without := compareIdle(e.node, plain)
	figures.IdleMs, figures.PlainMs = millis(with), millis(without)
	figures.Queries, figures.StateBytes = e.timeQueries(), e.stateBytes()
	figures.Gas = append(figures.Gas, e.delegationGas("delegate, as a voter"), plain.delegationGas("delegate, without the module"))
	e.remove()
	plain.remove()

	r.progress("%d voters: the mechanism alone", voters)
	figures.MechanismUs = micros(timeMechanism(people)) / float64(voters)
	return figures
}

func (e *elections) measureRounds(profile string) (rounds []usage) {
	if profile != "" {
		file := must(os.Create(profile))
		check(pprof.StartCPUProfile(file))
		defer func() {
			pprof.StopCPUProfile()
			check(file.Close())
		}()
	}
	for range e.rounds {
		rounds = append(rounds, e.measure(func(u *usage) { *u = e.contestedRound(nil).usage }))
	}
	return rounds
}

// contestedRound is a round in which seats must change hands.
func (e *elections) contestedRound(before func(block int)) roundUsage {
	u := e.round(before)
	if u.seated == 0 {
		fail("no seat changed hands in the round that ended at block %d", e.Height())
	}
	return u
}

func (f *electorate) addBlocks(u roundUsage) {
	pages := len(u.countBlocks) / 2
	f.CastingMs, f.ScoringMs = millis(median(u.countBlocks[:pages])), millis(median(u.countBlocks[pages:]))
	f.WorstOpeningMs, f.WorstCountingMs, f.WorstSeatingMs = millis(u.opening), millis(u.counting), millis(u.seating)
	f.SeatsChanged = u.seated
}

func (f *electorate) worstBlockMs() float64 {
	return max(f.WorstOpeningMs, f.WorstCountingMs, f.WorstSeatingMs)
}
