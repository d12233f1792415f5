package paper

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/votingconsensus/votingconsensus/tools/votelab/internal/report"
	"github.com/votingconsensus/votingconsensus/tools/votelab/internal/sim"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
)

const (
	rewardRounds = 100
	// noticeable is the difference in reward that counts as an effect.
	noticeable = 0.05
)

// ignored stands for the case in which merit leaves availability out: rho = 0.
const ignored mechanism.Availability = "none"

var functions = [...]mechanism.Availability{mechanism.Power, mechanism.Exponential, mechanism.Linear, ignored}

const linear, none = 2, 3 // places in functions

// rewardCurves has the mean voter's reward so far, by availability function, stake and round.
type rewardCurves [len(functions)][stakeKinds][rewardRounds]float64

func runRewards(seed uint64) (curves rewardCurves) {
	for n, function := range functions {
		p := mechanism.PaperParams()
		if function == ignored {
			p.Rho = 0
		} else {
			p.Availability = function
		}
		e, downtime := newElectorate(p, seed)
		var earned [stakeKinds]float64
		for round := range rewardRounds {
			e.Open()
			count, signed := e.Count(), mechanism.Fixed(0)
			for _, j := range count.Elected() {
				signed += mechanism.One - downtime[j]
			}
			for i, share := range e.Settle(count, downtime) {
				part := mechanism.Fixed(share.Of(big.NewInt(int64(signed))).Int64())
				earned[i%stakeKinds] += sim.Float(p.MeritReward) * sim.Float(part) / (voters / stakeKinds)
			}
			for kind, sum := range earned {
				curves[n][kind][round] = sum
			}
		}
	}
	return curves
}

// reward returns the mean over the seeds, and its standard error.
func reward(trials []trial, function, kind, round int) (mean, standardError float64) {
	values := make([]float64, len(trials))
	for n := range trials {
		values[n] = trials[n].rewards[function][kind][round]
	}
	if len(values) == 1 {
		return values[0], 0
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return mean, stat.StdErr(deviation, float64(len(values)))
}

func evolution(trials []trial, name string, function, kind int) report.Series {
	series := report.Series{Name: name}
	for round := range rewardRounds {
		mean, _ := reward(trials, function, kind, round)
		series.Add(float64(round+1), mean)
	}
	return series
}

func forEachStake(values [stakeKinds]float64) string {
	return fmt.Sprintf("%.0f, %.0f, %.0f and %.0f for stakes 1 to 4", values[0], values[1], values[2], values[3])
}

func (f *Findings) judgeRewards(trials []trial) {
	const cumulative = "cumulative reward"
	var (
		atEnd      = report.Chart{Title: "Reward after 100 rounds", X: "stake", Y: cumulative}
		shapes     = report.Chart{Title: "The availability functions", X: "unavailability u", Y: "d(u)"}
		byStake    = report.Chart{Title: "Reward over time, by stake (linear)", X: "round", Y: cumulative}
		byFunction = report.Chart{Title: "Reward over time, by availability function (stake 4)", X: "round", Y: cumulative}
		table      = report.Table{{"availability function", "stake 1", "stake 2", "stake 3", "stake 4"}}
		final      [len(functions)][stakeKinds]float64
		totals     [len(functions)]float64
	)
	for n, function := range functions {
		series, row := report.Series{Name: string(function), Style: report.DottedLine}, []string{string(function)}
		for kind := range stakeKinds {
			mean, standardError := reward(trials, n, kind, rewardRounds-1)
			final[n][kind], totals[n] = mean, totals[n]+mean
			series.Add(float64(kind+1), mean)
			row = append(row, fmt.Sprintf("%.1f ± %.1f", mean, standardError))
		}
		table.Add(row...)
		atEnd.Series = append(atEnd.Series, series)
		byFunction.Series = append(byFunction.Series, evolution(trials, string(function), n, stakeKinds-1))
		if function != ignored {
			shapes.Series = append(shapes.Series, report.Curve(string(function), 0, 1, func(u float64) float64 { return sim.Float(function.Of(sim.ToFixed(u))) }))
		}
	}
	var gaps [stakeKinds]float64
	for kind := range stakeKinds {
		byStake.Series = append(byStake.Series, evolution(trials, fmt.Sprintf("stake %d", kind+1), linear, kind))
		gaps[kind] = math.Abs(final[linear][kind] - final[none][kind])
	}
	spread, effect := slices.Max(totals[:none])/slices.Min(totals[:none])-1, totals[linear]/totals[none]-1
	f.add(report.Section{
		Heading: "Rewards",
		Text: []string{"There are 21 seats. Each winner pays 12.5 times its uptime to its voters, in proportion to their positive weights. " +
			`"None" sets rho to 0. The table gives the mean voter's reward after 100 rounds, with its standard error over the seeds.`},
		Charts: []report.Chart{atEnd, shapes, byStake, byFunction},
		Table:  table,
	}, Claim{
		"reward_by_stake", "reward grows with stake", "the mean reward rises from each stake to the next",
		forEachStake(final[linear]), slices.IsSorted(final[linear][:]),
	}, Claim{
		"function_is_immaterial", "the choice of availability function hardly matters", "the three are within 5% of each other",
		"they differ by " + report.Percent(spread), spread <= noticeable,
	}, Claim{
		"availability_matters", "counting availability changes the reward markedly", "linear and none are more than 5% apart",
		fmt.Sprintf("%+.1f%% against none", 100*effect), math.Abs(effect) > noticeable,
	}, Claim{
		"gap_by_stake", "that change grows with stake", "the gap between linear and none rises from each stake to the next",
		forEachStake(gaps), slices.IsSorted(gaps[:]),
	})
}
