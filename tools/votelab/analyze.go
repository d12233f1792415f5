package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/votingconsensus/votingconsensus/tools/votelab/internal/report"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/analysis"
)

// analyzed has null for a figure that does not exist.
type analyzed struct {
	Stable         bool     `json:"stable"`
	DecayRate      *float64 `json:"decay_rate"`
	FailureRate    float64  `json:"failure_rate"`
	EffectiveValve *float64 `json:"effective_valve"`
	EffectiveMerit *float64 `json:"effective_merit"`
	MinRho         *float64 `json:"min_rho"`
	Note           string   `json:"note,omitempty"`
}

func analyzeCommand() *cobra.Command {
	var (
		queue                                  analysis.Queue
		valve, tolerance, reward, availability float64
	)
	cmd := &cobra.Command{
		Use:   "analyze",
		Short: "Work out the paper's failure rate, effective valve and effective merit",
		Long: "Work out the paper's large-deviation results for one candidate. Its ranking queue grows by a voter's picks and\n" +
			"shrinks by its merit, and it fails if the queue ever reaches the valve.",
		Example: "  votelab analyze --merit 2 --picks 0.5 --tolerance 0.01 --valve 3",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			f, err := queue.Analyze(valve, tolerance)
			switch {
			case err != nil:
				return err
			case !(availability > 0 && availability <= 1):
				return fmt.Errorf("uptime-factor is %v; it must be above 0 and at most 1", availability)
			case !(reward >= 0 && reward <= analysis.Limit):
				return fmt.Errorf("reward is %v; it must be from 0 to %.0f", reward, analysis.Limit)
			}
			a := analyzed{
				Stable: f.Stable, FailureRate: f.FailureRate, Note: f.Note,
				EffectiveMerit: belowLimit(f.EffectiveMerit), MinRho: belowLimit(analysis.MinRho(queue.Picks, reward, availability)),
			}
			if f.Stable {
				a.DecayRate, a.EffectiveValve = &f.DecayRate, belowLimit(f.EffectiveValve)
			}
			return show(cmd, a, a.report(queue, valve, tolerance))
		},
	}
	flags := cmd.Flags()
	flags.Float64Var(&queue.Merit, "merit", 0, "λ, the candidate's expected merit per round (required)")
	flags.Float64Var(&queue.Picks, "picks", 0, "Λ, its expected picks per round (required)")
	flags.Float64Var(&valve, "valve", 0, "L, the queue of the candidate ranked K-th (required)")
	flags.Float64Var(&tolerance, "tolerance", 0.05, "ε, the failure rate to meet")
	flags.Float64Var(&availability, "uptime-factor", 1, "d(u), for min_rho")
	flags.Float64Var(&reward, "reward", 0, "R, the merit from rewards for each pick, for min_rho")
	for _, name := range []string{"merit", "picks", "valve"} {
		cobra.CheckErr(cmd.MarkFlagRequired(name))
	}
	return cmd
}

func belowLimit(figure float64) *float64 {
	if figure >= analysis.Limit {
		return nil
	}
	return &figure
}

func (a analyzed) report(queue analysis.Queue, valve, tolerance float64) report.Report {
	table := report.Table{{"figure", "value", "meaning"}}
	add := func(name string, figure *float64, meaning string) {
		value := "none"
		if figure != nil {
			value = fmt.Sprintf("%.6g", *figure)
		}
		table.Add(name, value, meaning)
	}
	add("decay_rate", a.DecayRate, "ln(λ/Λ): how fast the failure rate falls with each unit of valve")
	add("failure_rate", &a.FailureRate, "(Λ/λ)^L: the chance that the queue ever reaches the valve")
	add("effective_valve", a.EffectiveValve, "the least valve that meets the tolerance at this merit")
	add("effective_merit", a.EffectiveMerit, "the least merit that meets the tolerance at this valve")
	add("min_rho", a.MinRho, "Λ(1 − R)/d(u): the queue is stable only if rho is above this")
	r := report.Report{
		Title:    fmt.Sprintf("Merit λ = %v, picks Λ = %v, valve L = %v, tolerance ε = %v", queue.Merit, queue.Picks, valve, tolerance),
		Sections: []report.Section{{Table: table}},
	}
	if a.Note != "" {
		r.Sections = append(r.Sections, report.Section{Text: []string{a.Note}})
	}
	return r
}
