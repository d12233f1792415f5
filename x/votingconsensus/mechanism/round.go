package mechanism

import "math/big"

// Ballot is one voter's vote in one round.
type Ballot struct {
	Stake     *big.Int // not negative, and at most 256 bits
	Picks     Set
	Backed    Set     // her top K by pressure; read under Guarded
	Peer      Set     // the picks of the voter drawn as her peer; read under Paper, from PassPeers on
	Prior     []Fixed // for each candidate, her belief in [0, 1] that a peer picks it
	Posterior []Fixed // the same, once she knows her own picks
}

// Round derives pressures and beliefs from the candidates' records at the opening of a round.
type Round struct {
	params  Params
	records []Record
	even    Fixed // K/M, the belief of one who knows nothing

	common  []Fixed // A − σ·H, the part of pressure that all voters share
	priors  []Fixed
	ifWins  []Fixed // Spe/H: a peer's chance of picking the candidate, given that it wins
	ifLoses []Fixed // (Sp − Spe)/(n − H)

	pressures, scratch []Fixed
}

// NewRound prepares a round among at most [MaxCandidates] candidates.
func NewRound(p Params, records []Record) *Round {
	m := len(records)
	r := &Round{
		params: p, records: records, even: Fraction(int64(p.Seats), int64(m)),
		common: make([]Fixed, m), priors: make([]Fixed, m), ifWins: make([]Fixed, m), ifLoses: make([]Fixed, m),
		pressures: make([]Fixed, m), scratch: make([]Fixed, m),
	}
	for j, c := range records {
		r.common[j] = c.Merit - scale(c.Wins, p.SeatPressure)
		// With her own chance at C/n, the formula in Prior reduces to Sp/n for every voter.
		r.priors[j] = chance(c.Support, c.Rounds, r.even)
		r.ifWins[j] = chance(c.WinningSupport, c.Wins, One)
		r.ifLoses[j] = chance(c.Support-c.WinningSupport, c.Rounds-c.Wins, 0)
	}
	return r
}

// Average returns the electorate's average entry for candidate j, by stake and with no profit.
// A new voter's history starts from it.
func (r *Round) Average(j int) Entry {
	c := &r.records[j]
	return Entry{Picks: c.Support, WinningPicks: c.WinningSupport, SharedPicks: c.SharedSupport}
}

// Welcome writes the entries of h for candidates that entered the pool since the voter's last round. Each starts
// at her own K-th highest pressure among the others that she has not vetoed, less its lag.
func (r *Round) Welcome(h History, entrants, vetoes Set) {
	if entrants == (Set{}) {
		return
	}
	passed := vetoes
	for j := range entrants.All() {
		passed.Add(j)
	}
	level, rivals := r.threshold(h, &passed)
	for j := range entrants.All() {
		h[j] = r.Average(j)
		if rivals > 0 {
			h[j].Profit = clamp(level-r.records[j].Lag-r.Pressure(j, h[j]), -maxRecord, maxRecord)
		}
	}
}

// Pressure returns F = A + P − (1 − σ)·C − σ·H for candidate j.
func (r *Round) Pressure(j int, e Entry) Fixed {
	return r.common[j] + e.Profit - scale(e.Picks, One-r.params.SeatPressure)
}

// Backed returns the voter's top K candidates by pressure among those that she has not vetoed.
func (r *Round) Backed(h History, vetoes Set) Set {
	level, room := r.threshold(h, &vetoes)
	var backed, tied Set
	for j, pressure := range r.pressures {
		backed[j/64] |= uint64(level-pressure) >> 63 << (j % 64)
		if pressure == level {
			tied.Add(j)
		}
	}
	for w := range backed {
		backed[w] &^= vetoes[w]
		tied[w] &^= vetoes[w]
	}
	room -= backed.Len()
	for j := range tied.All() {
		if room <= 0 {
			break
		}
		backed.Add(j)
		room--
	}
	return backed
}

// threshold fills r.pressures. It returns the k-th highest among the candidates not passed over, and k, which is K
// unless there are too few of them.
func (r *Round) threshold(h History, passed *Set) (Fixed, int) {
	n := 0
	for j := range r.pressures {
		pressure := r.Pressure(j, h[j])
		r.pressures[j], r.scratch[n] = pressure, pressure
		n += int(1 - passed.bit(j))
	}
	k := min(n, r.params.Seats)
	if k == 0 {
		return 0, 0
	}
	return kthHighest(r.scratch[:n], k), k
}

// kthHighest is quickselect, and reorders values. Its partition takes no branch on the data, which a processor
// could not predict.
func kthHighest(values []Fixed, k int) Fixed {
	for {
		a, b, c := values[0], values[len(values)/2], values[len(values)-1]
		pivot := max(min(a, b), min(max(a, b), c))
		above := partition(values, pivot)
		if k <= above {
			values = values[:above]
			continue
		}
		reached := above + partition(values[above:], pivot-1)
		if k <= reached {
			return pivot
		}
		values, k = values[reached:], k-reached
	}
}

// partition moves the values above the pivot to the front and returns their number.
func partition(values []Fixed, pivot Fixed) int {
	n := 0
	for i, value := range values {
		values[i], values[n] = values[n], value
		n += int(uint64(pivot-value) >> 63)
	}
	return n
}

// OwnChance returns C/n, the voter's chance of picking candidate j going by her history.
func (r *Round) OwnChance(j int, e Entry) Fixed {
	return chance(e.Picks, r.records[j].Rounds, r.even)
}

// Prior returns her belief that a peer picks candidate j, given her own chance, in [0, 1], of picking it.
func (r *Round) Prior(j int, e Entry, own Fixed) Fixed {
	c := &r.records[j]
	return blend(own, chance(e.SharedPicks, e.Picks, r.even), chance(c.Support-e.SharedPicks, c.Rounds-e.Picks, r.even))
}

// WinChance returns candidate j's chance of winning if she picks it, or if she does not, going by her history.
func (r *Round) WinChance(j int, e Entry, picked bool) Fixed {
	if picked {
		return e.winChanceIfPicked()
	}
	return e.winChanceIfPassed(&r.records[j])
}

func (e *Entry) winChanceIfPicked() Fixed { return chance(e.WinningPicks, e.Picks, One) }

func (e *Entry) winChanceIfPassed(c *Record) Fixed {
	return chance(c.Wins-e.WinningPicks, c.Rounds-e.Picks, 0)
}

// Posterior returns her belief that a peer picks candidate j, given its chance, in [0, 1], of winning.
func (r *Round) Posterior(j int, win Fixed) Fixed {
	return blend(win, r.ifWins[j], r.ifLoses[j])
}

// Believe gives b the standing beliefs that go with its picks, reusing the memory of its lists.
func (r *Round) Believe(h History, b *Ballot) {
	b.Prior = append(b.Prior[:0], r.priors...)
	b.Posterior = append(b.Posterior[:0], r.priors...)
	posterior, passed := b.Posterior, b.Picks.complement(len(r.priors))
	for j := range b.Picks.All() {
		posterior[j] = r.Posterior(j, h[j].winChanceIfPicked())
	}
	for j := range passed.All() {
		posterior[j] = r.Posterior(j, h[j].winChanceIfPassed(&r.records[j]))
	}
}

// Stand makes b the voter's standing ballot: her backed candidates, with the beliefs that her history gives.
func (r *Round) Stand(h History, vetoes Set, b *Ballot) {
	b.Backed = r.Backed(h, vetoes)
	b.Picks = b.Backed
	r.Believe(h, b)
}
