package sim

import (
	"slices"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
)

// Measures sum up the rounds after warm-up.
type Measures struct {
	// BriberSeated is the share of rounds in which the briber held a seat, under any identity.
	BriberSeated float64 `json:"briber_seated"`
	// BriberSeats is the number of seats that it held in the mean round.
	BriberSeats float64 `json:"briber_seats"`
	// FairShare is what a reliable candidate would hold if the reliable ones shared all seats evenly.
	FairShare float64 `json:"fair_share"`
	// Missed is the share of the seats' blocks that were missed. Every seat counts alike.
	Missed float64 `json:"missed"`
	// Fairness is Jain's index of the seats of reliable candidates, the briber aside: 1 if even, 1/n if one has all,
	// and 0 if none was seated.
	Fairness float64 `json:"fairness"`
	// Upsets is the share of seats that went to a candidate outside the top K by votes.
	Upsets float64 `json:"upsets"`
}

// Outcome is how one candidate fared.
type Outcome struct {
	Name     string  `json:"name"`
	Stake    string  `json:"stake"`
	Downtime float64 `json:"downtime"`
	Reliable bool    `json:"reliable"`
	Briber   bool    `json:"briber"`
	Seats    float64 `json:"seats"` // in the mean round
}

// Moment is one measured round.
type Moment struct{ BriberSeats, Missed float64 }

// Result is a finished study.
type Result struct {
	Measures
	Study      Study     `json:"study"`
	Candidates []Outcome `json:"candidates"`
	Timeline   []Moment  `json:"-"`
}

func newResult(w *world) *Result {
	r := &Result{Study: *w.Study}
	if r.Study.Attack == NoAttack {
		r.Study.Bribed = 0
	}
	for j, m := range w.Candidates {
		downtime := w.candidates[j].downtime
		r.Candidates = append(r.Candidates, Outcome{
			Name: m.Name, Stake: m.Stake.String(), Downtime: Float(downtime), Reliable: downtime <= ReliableDowntime, Briber: j == w.briber,
		})
	}
	return r
}

func (r *Result) add(w *world, elected []int, support []mechanism.Fixed) {
	var moment Moment
	seats, ranked := float64(len(elected)), slices.Sorted(slices.Values(support))
	for _, j := range elected {
		c := w.pool[j]
		r.Candidates[c.member].Seats++
		moment.Missed += Float(c.downtime) / seats
		if c.member == w.briber {
			moment.BriberSeats++
		}
		if support != nil && support[j] < ranked[len(ranked)-len(elected)] {
			r.Upsets += 1 / seats
		}
	}
	r.Timeline = append(r.Timeline, moment)
}

func (r *Result) finish() {
	rounds := float64(len(r.Timeline))
	for _, moment := range r.Timeline {
		r.BriberSeated += min(1, moment.BriberSeats)
		r.BriberSeats += moment.BriberSeats
		r.Missed += moment.Missed
	}
	for _, sum := range []*float64{&r.BriberSeated, &r.BriberSeats, &r.Missed, &r.Upsets} {
		*sum /= rounds
	}
	var reliable, honest, sum, squares float64
	for j := range r.Candidates {
		c := &r.Candidates[j]
		c.Seats /= rounds
		if c.Reliable {
			reliable++
		}
		if c.Reliable && !c.Briber {
			honest, sum, squares = honest+1, sum+c.Seats, squares+c.Seats*c.Seats
		}
	}
	r.FairShare = min(1, float64(r.Study.Params.Seats)/max(1, reliable))
	if squares > 0 {
		r.Fairness = sum * sum / (honest * squares)
	}
}
