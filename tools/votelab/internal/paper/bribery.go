package paper

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/votingconsensus/votingconsensus/tools/votelab/internal/report"
	"github.com/votingconsensus/votingconsensus/tools/votelab/internal/sim"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
)

const (
	honestRounds = 50
	// mostSeeds is the share of seeds in which a claim about one election must hold.
	mostSeeds = 0.9
)

// briberyCase is one of the paper's two elections. Candidates are named by capability: 0 has the least downtime.
type briberyCase struct {
	seats   int
	bribers []int
	who     string
}

var briberyCases = [...]briberyCase{
	{5, []int{reliable}, "The best of the unreliable candidates bribes"},
	{21, []int{0, reliable, reliable + 1, reliable + 2}, "The best candidate and the three best of the unreliable ones bribe"},
}

// The ways in which one round is counted.
const (
	withoutTrust = iota
	naive
	informed
)

var countNames = [...]string{"without trust", "with trust, naive voters", "with trust, informed voters"}

// election is one bribed round, counted in each way.
type election struct {
	bribed float64
	counts [len(countNames)]counted
}

type counted struct {
	scores  [candidates]float64 // by capability, as shares of all stake
	elected []int               // by capability, best score first
	missed  float64
}

// unfit returns how many unreliable bribers won.
func (c briberyCase) unfit(elected []int) (n int) {
	for _, rank := range c.bribers {
		if rank >= reliable && slices.Contains(elected, rank) {
			n++
		}
	}
	return n
}

func (c briberyCase) run(seed uint64) (result election) {
	p := mechanism.PaperParams()
	p.Seats = c.seats
	e, downtime := newElectorate(p, seed)
	for range honestRounds {
		e.Open()
		e.Settle(e.Count(), downtime)
	}
	byCapability := make([]int, candidates)
	for j := range byCapability {
		byCapability[j] = j
	}
	slices.SortStableFunc(byCapability, func(a, b int) int { return cmp.Compare(downtime[a], downtime[b]) })
	var bribers mechanism.Set
	for _, rank := range c.bribers {
		bribers.Add(byCapability[rank])
	}
	describe := func(count *mechanism.Count) (out counted) {
		stake, _ := count.Totals().Stake.Float64()
		for rank, j := range byCapability {
			score, _ := count.Score(j).Float64()
			out.scores[rank] = score / float64(mechanism.One) / stake
		}
		for _, j := range count.Elected() {
			out.elected = append(out.elected, slices.Index(byCapability, j))
			out.missed += sim.Float(downtime[j]) / float64(c.seats)
		}
		return out
	}
	// Voters are bought four at a time, one of each stake, until the bribers win without trust.
	var bought []int
	cast := func(attack string) {
		e.Open()
		sim.FindAttack(attack).Cast(e, bought, bribers, mostVetoes)
	}
	for len(bought) < voters {
		for range stakeKinds {
			bought = append(bought, len(bought))
		}
		cast("naive")
		result.counts[withoutTrust] = describe(mechanism.Tally(sim.WithoutTrust(p), candidates, e.Ballots))
		if !slices.ContainsFunc(c.bribers, func(rank int) bool { return !slices.Contains(result.counts[withoutTrust].elected, rank) }) {
			break
		}
	}
	result.bribed, result.counts[naive] = float64(len(bought))/voters, describe(e.Count())
	cast("informed")
	result.counts[informed] = describe(e.Count())
	return result
}

func (f *Findings) judgeBribery(k int, trials []trial) {
	c, seeds := briberyCases[k], float64(len(trials))
	var (
		bribed                          float64
		stopped, exact, capable, missed [len(countNames)]float64
	)
	for n := range trials {
		bribed += trials[n].elections[k].bribed / seeds
		for way, count := range trials[n].elections[k].counts {
			if c.unfit(count.elected) == 0 {
				stopped[way]++
			}
			if slices.Max(count.elected) < c.seats {
				exact[way]++
			}
			for _, rank := range count.elected {
				if rank < c.seats {
					capable[way] += 1 / float64(c.seats) / seeds
				}
			}
			missed[way] += count.missed / seeds
		}
	}
	table := report.Table{{"count", "seeds with no unreliable briber seated", "seats won by the K most capable", "blocks missed"}}
	for way, name := range countNames {
		table.Add(name, report.Percent(stopped[way]/seeds), report.Percent(capable[way]), report.Percent(missed[way]))
	}
	stops := func(way int, attack string) Claim {
		return Claim{
			fmt.Sprintf("stops_%s_%d", attack, c.seats), fmt.Sprintf("K = %d: trust stops bribers whose voters are %s", c.seats, attack),
			"no unreliable briber is seated in 90% of the seeds",
			fmt.Sprintf("in %.0f of %.0f seeds, with %.0f%% of the stake bribed", stopped[way], seeds, 100*bribed), stopped[way] >= mostSeeds*seeds,
		}
	}
	f.add(report.Section{
		Heading: fmt.Sprintf("Bribery with %d seats", c.seats),
		Text: []string{fmt.Sprintf("%s in one round, after %d honest ones, buying just enough voters to win without trust: %s of the stake on average. "+
			"Naive voters claim that their peers will pick the bribers too; informed ones report the true vote shares. Capability is the order of downtime.",
			c.who, honestRounds, report.Percent(bribed))},
		Table: table,
	}, stops(naive, "naive"), stops(informed, "informed"), Claim{
		fmt.Sprintf("elects_most_capable_%d", c.seats), fmt.Sprintf("K = %d: trust elects exactly the most capable", c.seats),
		"it does so in 90% of the seeds, with naive voters", fmt.Sprintf("in %.0f of %.0f seeds", exact[naive], seeds), exact[naive] >= mostSeeds*seeds,
	})
	f.add(c.example(trials[0].elections[k]))
}

// example shows one seed as the paper does.
func (c briberyCase) example(e election) report.Section {
	section := report.Section{
		Heading: fmt.Sprintf("The rankings with %d seats, on the first seed", c.seats),
		Text:    []string{"Candidates are numbered by capability, so the ideal ranking is 1, 2, 3 and so on."},
		Table:   report.Table{append([]string{"seat"}, countNames[:]...)},
	}
	for way, count := range e.counts {
		series := []report.Series{{Name: "elected"}, {Name: "briber, elected"}, {Name: "briber, not elected"}, {Name: "not elected"}}
		for rank, score := range count.scores {
			kind := 3
			switch elected, briber := slices.Contains(count.elected, rank), slices.Contains(c.bribers, rank); {
			case elected && briber:
				kind = 1
			case elected:
				kind = 0
			case briber:
				kind = 2
			}
			series[kind].Style = report.Dots
			series[kind].Add(float64(rank+1), score)
		}
		section.Charts = append(section.Charts, report.Chart{
			Title: "Scores " + countNames[way], X: "candidate, by capability", Y: "score, as a share of all stake", PercentY: true, Series: series,
		})
	}
	for seat := range c.seats {
		row := []string{strconv.Itoa(seat + 1)}
		for _, count := range e.counts {
			cell := strconv.Itoa(count.elected[seat] + 1)
			if slices.Contains(c.bribers, count.elected[seat]) {
				cell += " (briber)"
			}
			row = append(row, cell)
		}
		section.Table.Add(row...)
	}
	return section
}
