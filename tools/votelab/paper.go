package main

import (
	"github.com/spf13/cobra"

	"github.com/votingconsensus/votingconsensus/tools/votelab/internal/paper"
)

func paperCommand() *cobra.Command {
	var (
		out   folder
		seeds int
		seed  uint64
	)
	cmd := &cobra.Command{
		Use:   "paper",
		Short: "Repeat the paper's experiments, and say which claims reproduce",
		Long: `Repeat the experiments of "An Uncertainty- and Collusion-Proof Voting Consensus Mechanism in Blockchain"` + "\n" +
			"(Wang, Qu, Hu, Lv), and say which claims reproduce. The report of --out redraws each figure and states the model.",
		Example: "  votelab paper --out report",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := checkSeeds(seeds); err != nil {
				return err
			}
			if err := out.prepare(); err != nil {
				return err
			}
			progress := startProgress(cmd, seeds)
			findings, err := paper.Run(seed, seeds, progress.tick)
			progress.finish()
			if err != nil {
				return err
			}
			page := findings.Report()
			if err := show(cmd, findings, page); err != nil {
				return err
			}
			return out.save(cmd, "report.html", page.HTML)
		},
	}
	out.register(cmd)
	cmd.Flags().IntVar(&seeds, "seeds", 50, "how many electorates to draw")
	cmd.Flags().Uint64Var(&seed, "seed", 1, "the first seed")
	return cmd
}
