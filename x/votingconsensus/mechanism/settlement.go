package mechanism

import "slices"

// Service is how a candidate served in one round. Both parts are shares of the round, and Missed is at most Due.
type Service struct{ Due, Missed Fixed }

// Settlement applies a finished round to records and histories.
type Settlement struct {
	round   *Round
	count   *Count
	elected Set
	service []Service
	payouts []payout
}

// payout is what a winner's voters divide by weight.
type payout struct {
	perWeight scaled // 1/Σw⁺, as a Share
	merit     Fixed  // merit_reward · uptime
	reward    Share  // the winner's part of the round's rewards, by blocks signed
}

// NewSettlement takes a round, its finished count, its winners and each candidate's service.
func NewSettlement(round *Round, count *Count, elected Set, service []Service) *Settlement {
	s := &Settlement{round: round, count: count, elected: elected, service: service, payouts: make([]payout, len(service))}
	var signed Fixed
	for j := range elected.All() {
		signed += service[j].Due - service[j].Missed
	}
	for j := range elected.All() {
		own, weights := service[j].Due-service[j].Missed, count.totals.For[j]
		if own > 0 && weights.Sign() > 0 {
			s.payouts[j] = payout{
				perWeight: inverse(weights),
				merit:     scale(round.params.MeritReward, quotient(own, service[j].Due)),
				reward:    Share(mulDiv(uint64(own), uint64(wholeShare), uint64(signed))),
			}
		}
	}
	return s
}

// Records returns the candidates' records after the round.
func (s *Settlement) Records() []Record {
	p := s.round.params
	records := slices.Clone(s.round.records)
	highest := -4 * maxRecord
	for j := range s.elected.All() {
		highest = max(highest, records[j].Pressure(p))
	}
	fade := func(sum *Fixed, gain Fixed) { *sum = min(scale(*sum, p.Memory)+gain, maxRecord) }
	for j := range records {
		r, support, won := &records[j], s.count.support[j], s.elected.bit(j)
		r.Shunned, r.Lag = r.Pressure(p) > highest, 0
		fade(&r.Due, s.service[j].Due)
		fade(&r.Missed, s.service[j].Missed)
		fade(&r.Merit, scale(p.Rho, p.Availability.Of(r.Unavailability(p))))
		fade(&r.Rounds, One)
		fade(&r.Wins, won*One)
		fade(&r.Support, support)
		fade(&r.WinningSupport, won*support)
		fade(&r.SharedSupport, scale(support, support))
	}
	return records
}

// Settle moves a voter's history on by the round, and returns her share of the round's rewards. The shares of all
// voters add up to at most the whole. For a voter who cast no vote, b has no picks.
func (s *Settlement) Settle(h History, b *Ballot) Share {
	memory := s.round.params.Memory
	for j, e := range h {
		// One who has always picked a candidate stays exactly level with its rounds, whatever Pack rounded.
		if rounds := s.round.records[j].Rounds; rounds-e.Picks < negligible {
			e.WinningPicks = max(0, e.WinningPicks+rounds-e.Picks)
			e.Picks = rounds
		}
		h[j] = Entry{scale(e.Picks, memory), scale(e.WinningPicks, memory), scale(e.SharedPicks, memory), scale(e.Profit, memory)}
	}
	if b.Picks == (Set{}) {
		return 0
	}
	var earned Share
	stake := scaledOf(b.Stake)
	for j := range b.Picks.All() {
		e := &h[j]
		e.Picks += One
		e.WinningPicks += One * s.elected.bit(j)
		e.SharedPicks += s.count.support[j]
		if pay := &s.payouts[j]; pay.reward > 0 {
			part := stake.times(pay.perWeight, uint64(max(0, s.count.weight(b, j))))
			e.Profit = min(e.Profit+Fixed(part.of(uint64(pay.merit))), maxRecord)
			earned += Share(part.of(uint64(pay.reward)))
		}
	}
	return earned
}
