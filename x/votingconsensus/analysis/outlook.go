package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
)

// Outlook is the paper's analysis of one candidate in a live pool, as the average voter sees it, profit aside.
//
// The paper does not say where queue lengths count from. Here a candidate's queue is how far its pressure is below
// the highest in the pool, so the front of the queue is 0.
type Outlook struct {
	// Queue has the merit ρ·d(u) at the candidate's measured uptime. Its picks are the pressure that the candidate has
	// spent per round, but at least the even share K/M: otherwise one that nobody picks would seem never to fail.
	Queue
	Figures

	// Valve is the queue of its K-th rival. Rivals that vetoes keep out do not count.
	Valve float64
	// EffectiveUptime is the least uptime that earns the effective merit. If even full uptime does not, it is 1 and
	// Reachable is false.
	EffectiveUptime float64
	Reachable       bool
	// EffectiveSeats is K*(ε): the fewest seats whose valve, at today's pressures, is at least the effective valve.
	// At most, that is a seat for each rival and one more.
	EffectiveSeats int

	// Uptime and Lost are measured, not modelled: the shares of due blocks that it signed and of rounds that it lost.
	Uptime, Lost float64
}

// Assess returns the outlook of candidate j of the pool, for a tolerance in (0, 1].
func Assess(p mechanism.Params, pool []mechanism.Record, j int, tolerance float64) (Outlook, error) {
	if j < 0 || j >= len(pool) {
		return Outlook{}, fmt.Errorf("candidate %d is not in the pool of %d", j, len(pool))
	}
	if err := p.Validate(); err != nil {
		return Outlook{}, err
	}
	record := pool[j]
	unavailability := record.Unavailability(p)
	o := Outlook{Uptime: 1 - float(unavailability)}
	o.Merit = float(p.Rho) * float(p.Availability.Of(unavailability))
	o.Picks = min(1, float64(p.Seats)/float64(len(pool)))
	if record.Rounds > 0 {
		wins, support := float64(record.Wins)/float64(record.Rounds), float64(record.Support)/float64(record.Rounds)
		o.Picks = max(o.Picks, support+float(p.SeatPressure)*(wins-support))
		o.Lost = 1 - wins
	}
	own, rivals := queues(p, pool, j)
	contested := len(rivals) >= p.Seats
	if contested {
		o.Valve = rivals[p.Seats-1]
	}
	var err error
	if o.Figures, err = o.Analyze(o.Valve, tolerance); err != nil {
		return Outlook{}, err
	}
	o.EffectiveSeats = len(rivals) + 1
	if o.Stable {
		shorter, _ := slices.BinarySearch(rivals, o.EffectiveValve)
		o.EffectiveSeats = shorter + 1
	}
	switch {
	case !contested:
		o.FailureRate, o.EffectiveMerit = 0, 0
		o.Note = fmt.Sprintf("It has %d rivals for %d seats, so it cannot fail at any merit.", len(rivals), p.Seats)
	case record.Rounds == 0:
		o.Note = "It has no history yet, so these figures assume full uptime and an even share of the picks."
	case o.Note == "" && own > o.Valve:
		o.Note = fmt.Sprintf("Its queue is %.4g now, past the valve, so the average voter does not back it this round; "+
			"the failure rate is for a start from the front of the queue.", own)
	}
	o.EffectiveUptime, o.Reachable = uptimeFor(p, o.EffectiveMerit)
	return o, nil
}

// queues returns the queue of candidate j and, shortest first, those of its rivals.
func queues(p mechanism.Params, pool []mechanism.Record, j int) (own float64, rivals []float64) {
	pressure := float(pool[j].Pressure(p))
	front := pressure
	for k, rival := range pool {
		if k != j && !rival.Shunned {
			rivals = append(rivals, float(rival.Pressure(p)))
			front = max(front, rivals[len(rivals)-1])
		}
	}
	for k := range rivals {
		rivals[k] = min(front-rivals[k], Limit)
	}
	slices.Sort(rivals)
	return front - pressure, rivals
}

// uptimeFor inverts ρ·d(u).
func uptimeFor(p mechanism.Params, merit float64) (uptime float64, reachable bool) {
	switch {
	case merit == 0:
		return 0, true
	case merit > float(p.Rho):
		return 1, false
	}
	availability := merit / float(p.Rho)
	switch p.Availability {
	case mechanism.Power:
		return math.Sqrt(availability), true
	case mechanism.Exponential:
		return max(0, 1+math.Log(availability)/3), true
	default:
		return availability, true
	}
}

func float(f mechanism.Fixed) float64 { return float64(f) / float64(mechanism.One) }
