package sim

import (
	"cmp"
	"slices"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
)

// candidate is one validator. The briber may run many.
type candidate struct {
	member   int // whose it is, in Study.Candidates
	downtime mechanism.Fixed
	tokens   float64          // only their order matters
	kept     mechanism.Record // while it is out of the pool
	born     int
	served   bool // since the attack began, or since it last stepped away
	away     bool
}

// world is a study in progress.
type world struct {
	*Study
	attack     *Attack
	briber     int
	candidates []*candidate // the members in order, then the briber's further identities
	pool       []*candidate
	voters     []voter
	electorate *Electorate
}

func newWorld(s *Study) *world {
	w := &world{Study: s, attack: FindAttack(s.Attack), briber: s.briber()}
	w.voters = drawVoters(s, w.attack)
	unknown := 0
	for j, m := range s.Candidates {
		if m.Downtime == nil && j != w.briber {
			unknown++
		}
	}
	// The briber counts among the 40% that are unreliable.
	drawn := DrawDowntimes(Random(s.Seed, "downtimes"), unknown, (6*(unknown+1)+5)/10)
	for j, m := range s.Candidates {
		c := &candidate{member: j}
		switch {
		case j == w.briber:
			_, c.downtime = s.BriberProfile()
		case m.Downtime != nil:
			c.downtime = *m.Downtime
		default:
			c.downtime, drawn = drawn[0], drawn[1:]
		}
		w.candidates = append(w.candidates, c)
	}
	w.delegate(0)
	w.pool = w.richest()
	w.electorate = NewElectorate(s.Params, len(w.pool), s.Seed)
	return w
}

// delegate gives the bribed share of the voters' stake to the briber's identities in equal parts, and the rest to
// all members in proportion to their own stakes.
func (w *world) delegate(bribed float64) {
	voting := toFloat(totalStake(w.Voters))
	growth := 1 + (1-bribed)*voting/toFloat(totalStake(w.Candidates))
	identities := float64(1 + len(w.candidates) - len(w.Candidates))
	for _, c := range w.candidates {
		c.tokens = growth * toFloat(w.Candidates[c.member].Stake)
		if c.member == w.briber {
			c.tokens = (c.tokens + bribed*voting) / identities
		}
	}
}

func (w *world) richest() []*candidate {
	pool := slices.DeleteFunc(slices.Clone(w.candidates), func(c *candidate) bool { return c.away })
	slices.SortStableFunc(pool, func(a, b *candidate) int { return cmp.Compare(b.tokens, a.tokens) })
	return pool[:min(len(pool), w.poolSize())]
}

// play runs one round, and returns its winners and each candidate's share of the votes, by number in the pool.
func (w *world) play(round int, attacking bool) (elected []int, support []mechanism.Fixed) {
	if attacking {
		w.moveBriber(round)
		w.refreshPool()
	}
	if w.Rule == Stake {
		for j := range min(w.Params.Seats, len(w.pool)) {
			elected = append(elected, j)
		}
		return elected, nil
	}
	e := w.electorate
	for i := len(e.Ballots); i < len(w.voters) && w.voters[i].enrols <= round; i++ {
		e.Enrol(w.voters[i].stake, mechanism.Set{})
	}
	w.castVetoes()
	e.Open()
	if attacking {
		w.conspire()
	}
	count := e.Count()
	downtime := make([]mechanism.Fixed, len(w.pool))
	for j, c := range w.pool {
		downtime[j], support = c.downtime, append(support, count.Support(j))
	}
	e.Settle(count, downtime)
	elected = count.Elected()
	for _, j := range elected {
		w.pool[j].served = attacking
	}
	return elected, support
}

// moveBriber does what the briber does between rounds.
func (w *world) moveBriber(round int) {
	if round == w.warmUp() {
		for n := 1; w.attack.Sybil && n < w.Sybils; n++ {
			w.candidates = append(w.candidates, &candidate{member: w.briber, downtime: w.candidates[w.briber].downtime, born: round})
		}
		w.delegate(Float(w.Bribed))
	}
	for id, c := range w.candidates {
		switch {
		case c.member != w.briber:
		case w.attack.Sybil && (round == w.warmUp() && id == w.briber || c.served && round-c.born >= w.RenewAfter):
			w.candidates[id] = &candidate{member: c.member, downtime: c.downtime, tokens: c.tokens, born: round}
		case w.attack.stepsAway:
			c.away, c.served = !c.away && (c.served || round%10 == 0) && len(w.pool) > 1, false
		}
	}
}

func (w *world) refreshPool() {
	next := w.richest()
	if slices.Equal(next, w.pool) {
		return
	}
	for j, c := range w.pool {
		if !slices.Contains(next, c) {
			c.kept = mechanism.Leave(w.Params, w.electorate.Records, j)
		}
	}
	places := make([]place, len(next))
	for j, c := range next {
		places[j] = place{was: slices.Index(w.pool, c), kept: c.kept}
	}
	w.electorate.repool(places)
	w.pool = next
}

// vetoLimit is the chain's: a share of the pool, rounded up.
func (w *world) vetoLimit() int {
	return int((w.VetoShare*mechanism.Fixed(len(w.pool)) + mechanism.One - 1) / mechanism.One)
}

// castVetoes applies each voter's dislikes to the pool. They do not follow the briber to a new identity.
func (w *world) castVetoes() {
	numbers := slices.Repeat([]int{-1}, len(w.Candidates))
	for j, c := range w.pool {
		if c.born == 0 {
			numbers[c.member] = j
		}
	}
	limit := w.vetoLimit()
	for i := range w.electorate.Vetoes {
		var vetoes mechanism.Set
		for _, member := range w.voters[i].dislike {
			if j := numbers[member]; j >= 0 && vetoes.Len() < limit {
				vetoes.Add(j)
			}
		}
		w.electorate.Vetoes[i] = vetoes
	}
}

func (w *world) conspire() {
	var own mechanism.Set
	for j, c := range w.pool {
		if c.member == w.briber && own.Len() < w.Params.Seats {
			own.Add(j)
		}
	}
	var bribed []int
	for i, v := range w.voters {
		if v.bribed {
			bribed = append(bribed, i)
		}
	}
	w.attack.Cast(w.electorate, bribed, own, w.vetoLimit())
}
