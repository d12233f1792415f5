package sim

import (
	"cmp"
	"maps"
	"math/big"
	"slices"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
)

// poison works on trust. Standing beliefs come from history, so they are far off for a favourite that the cartel
// suddenly picks too, while the cartel's own are exact. That discounts the honest votes for the favourite, and the
// cartel's count only at the discretion, since it vetoes what it picks. The favourite so sinks below the briber.
func (c *cartel) poison() {
	if c.sink() != nil {
		c.veto()
	}
}

// spoil is poison, but uses the rounds that it cannot win to elect others in place of the favourites. Honest voters
// come to believe that their picks find little support, and are the more surprised later.
func (c *cartel) spoil() {
	favourites := c.sink()
	if favourites == nil {
		return
	}
	for _, i := range c.members {
		c.setVetoes(i, favourites)
		c.Ballots[i].Picks = c.Ballots[i].Backed
	}
	c.reportTruly()
}

// sink casts ballots that seat the briber. If it finds none, it returns the K rivals that stand in the way.
func (c *cartel) sink() (favourites []int) {
	c.veto()
	plain := c.Count()
	ranking := plain.Ranking()
	place := slices.IndexFunc(ranking, c.own.Has)
	if place < c.Params.Seats {
		return nil
	}
	doses := c.doses(ranking[:place], plain.Score(ranking[place]))
	cheapest := slices.SortedFunc(maps.Keys(doses), func(a, b int) int { return cmp.Or(cmp.Compare(doses[a], doses[b]), a-b) })
	if need := place + 1 - c.Params.Seats; need <= len(cheapest) {
		c.pickOnly(c.own)
		for _, j := range cheapest[:need] {
			for _, i := range c.draft(doses[j]) {
				c.Ballots[i].Picks.Add(j)
			}
		}
		for _, i := range c.members {
			c.setVetoes(i, withFirst(cheapest[:need], c.rivals(i)))
		}
		if c.wins() {
			return nil
		}
	}
	return ranking[:c.Params.Seats]
}

// doses finds, by trial counts, the least share of the cartel whose picks sink each rival to the floor.
func (c *cartel) doses(ahead []int, floor *big.Int) map[int]float64 {
	doses := map[int]float64{}
	for _, dose := range []float64{1, 0.85, 0.7, 0.55, 0.4} {
		c.pickOnly(c.own)
		for _, i := range c.draft(dose) {
			c.Ballots[i].Picks, c.Ballots[i].Backed = mechanism.SetOf(ahead...), mechanism.Set{}
		}
		c.reportTruly()
		trial, sunk := c.Count(), 0
		for _, j := range ahead {
			if trial.Score(j).Cmp(floor) <= 0 {
				doses[j] = dose
				sunk++
			}
		}
		if sunk == 0 {
			break
		}
	}
	return doses
}

// draft returns members with room for another pick, the least used first, who hold up to a share of the cartel's stake.
func (c *cartel) draft(share float64) (drafted []int) {
	left := 0.0
	for _, i := range c.members {
		left += toFloat(c.Ballots[i].Stake) * share * (1 + 1e-9)
	}
	byUse := slices.Clone(c.members)
	slices.SortStableFunc(byUse, func(a, b int) int { return c.Ballots[a].Picks.Len() - c.Ballots[b].Picks.Len() })
	for _, i := range byUse {
		if stake := toFloat(c.Ballots[i].Stake); stake <= left && c.Ballots[i].Picks.Len() < c.Params.Seats {
			drafted, left = append(drafted, i), left-stake
		}
	}
	return drafted
}

// withFirst returns first, followed by what else is in all.
func withFirst(first, all []int) []int {
	return slices.Concat(first, slices.DeleteFunc(all, func(j int) bool { return slices.Contains(first, j) }))
}
