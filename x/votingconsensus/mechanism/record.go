package mechanism

import (
	"errors"
	"slices"
)

// Record is what all voters know of a candidate. Its sums fade by [Params.Memory] each round.
type Record struct {
	Due            Fixed // blocks that it had to sign, in rounds
	Missed         Fixed // blocks that it missed, in rounds
	Merit          Fixed // A: merit from availability
	Rounds         Fixed // n: rounds in the pool
	Wins           Fixed // H: rounds elected
	Support        Fixed // Sp: the share of stake that picked it
	WinningSupport Fixed // Spe: that share, in rounds that it won
	SharedSupport  Fixed // the square of that share, which is the average voter's Cp

	// Lag is how far its pressure was below the K-th highest when it last left the pool. It returns as far below.
	Lag Fixed
	// Shunned is set when it lost the last election with more pressure than any winner, which takes wide vetoes.
	// Such pressure is never relieved, so it does not set the level at which others enter.
	Shunned bool
}

// Validate refuses a record that no sequence of rounds can produce.
func (r Record) Validate() error {
	for _, sum := range []Fixed{r.Due, r.Missed, r.Rounds, r.Wins, r.Support, r.WinningSupport, r.SharedSupport, r.Lag} {
		if sum < 0 || sum > maxRecord {
			return errors.New("every sum but merit must be from 0 to 999999999")
		}
	}
	switch {
	case r.Merit < -maxRecord || r.Merit > maxRecord:
		return errors.New("merit must be from -999999999 to 999999999")
	case r.Missed > r.Due:
		return errors.New("missed must be at most due")
	case r.Wins > r.Rounds || r.Support > r.Rounds:
		return errors.New("wins and support must be at most rounds")
	}
	return nil
}

// Unavailability returns u, the share of its due blocks that the candidate missed. It fades toward 0 while the
// candidate is benched, so that one that failed is tried again in the end.
func (r Record) Unavailability(p Params) Fixed {
	return chance(r.Missed, r.Due+(One-p.Memory)/5, 0)
}

// Pressure returns the selection pressure that the candidate has with the average voter, profit aside.
func (r Record) Pressure(p Params) Fixed {
	return r.Merit - scale(r.Support, One-p.SeatPressure) - scale(r.Wins, p.SeatPressure)
}

// Leave returns the record to keep for candidate j of the pool until it returns through [Enter].
// The record does not fade meanwhile.
func Leave(p Params, pool []Record, j int) Record {
	r := pool[j]
	r.Lag = clamp(entryPressure(p, pool)-r.Pressure(p), 0, maxRecord)
	r.Shunned = false
	return r
}

// Enter returns the record with which a candidate joins the pool: at the K-th highest pressure, less its lag.
// For a new candidate, r is the zero Record. Each voter then places it in her own history with [Round.Welcome].
func Enter(p Params, pool []Record, r Record) Record {
	r.Merit = clamp(r.Merit+entryPressure(p, pool)-r.Lag-r.Pressure(p), -maxRecord, maxRecord)
	return r
}

func entryPressure(p Params, pool []Record) Fixed {
	pressures := make([]Fixed, 0, len(pool))
	for _, r := range pool {
		if !r.Shunned {
			pressures = append(pressures, r.Pressure(p))
		}
	}
	if len(pressures) == 0 {
		return 0
	}
	slices.Sort(pressures)
	return pressures[max(0, len(pressures)-p.Seats)]
}
