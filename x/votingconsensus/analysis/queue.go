// Package analysis holds the paper's large-deviation results. It uses floating point, so consensus never calls it.
//
// The paper models a candidate's standing with a voter as a queue, the negative of its pressure, that grows by her
// picks and shrinks by its merit, both Poisson. The candidate fails if the queue ever reaches the selection valve.
package analysis

import (
	"fmt"
	"math"
)

// Limit caps every input and result, so that none is infinite.
const Limit = 1e9

// Queue is a candidate's ranking queue.
type Queue struct {
	Merit float64 // λ: expected merit per round
	Picks float64 // Λ: expected picks per round
}

// Figures are the paper's results for a queue, a valve L and a tolerance ε. None is NaN or above [Limit].
type Figures struct {
	// Stable is whether λ > Λ. If not, the queue passes every valve in the end: the failure rate is 1, and the decay
	// rate and effective valve, which do not exist, are 0.
	Stable         bool
	DecayRate      float64 // ln(λ/Λ)
	FailureRate    float64 // (Λ/λ)^L
	EffectiveValve float64 // L*(ε) = −ln ε / ln(λ/Λ), the least valve that meets the tolerance
	EffectiveMerit float64 // λ*(ε) = Λ·ε^(−1/L), the least merit that meets it
	// Note explains figures that cannot be read at face value. Otherwise it is empty.
	Note string
}

// Analyze returns the figures of q. Its error names the input that is out of range.
func (q Queue) Analyze(valve, tolerance float64) (Figures, error) {
	switch {
	case !(q.Merit >= 0 && q.Merit <= Limit):
		return Figures{}, fmt.Errorf("merit is %v; it must be from 0 to %.0f", q.Merit, Limit)
	case !(q.Picks >= 1/Limit && q.Picks <= Limit):
		return Figures{}, fmt.Errorf("picks is %v; it must be from %.9f to %.0f", q.Picks, 1/Limit, Limit)
	case !(valve >= 0 && valve <= Limit):
		return Figures{}, fmt.Errorf("valve is %v; it must be from 0 to %.0f", valve, Limit)
	}
	if err := checkTolerance(tolerance); err != nil {
		return Figures{}, err
	}
	surprise := math.Abs(math.Log(tolerance))
	f := Figures{Stable: q.Rate(1) > 0, FailureRate: 1, EffectiveMerit: q.Picks}
	if surprise > 0 {
		f.EffectiveMerit = min(q.Picks*math.Exp(surprise/math.Abs(valve)), Limit)
	}
	if !f.Stable {
		f.Note = fmt.Sprintf("Merit (%.4g a round) does not exceed picks (%.4g a round), so the queue is unstable and "+
			"passes any valve in the end; raise the merit, through uptime or rho.", q.Merit, q.Picks)
		return f, nil
	}
	f.DecayRate = q.Rate(1)
	f.FailureRate = math.Exp(-q.Rate(valve))
	f.EffectiveValve = min(surprise/f.DecayRate, Limit)
	if f.EffectiveMerit == Limit {
		f.Note = fmt.Sprintf("No merit meets the tolerance at a valve of %.4g; widen the valve with more seats.", valve)
	}
	return f, nil
}

func checkTolerance(tolerance float64) error {
	if !(tolerance > 0 && tolerance <= 1) {
		return fmt.Errorf("tolerance is %v; it must be above 0 and at most 1", tolerance)
	}
	return nil
}

// Rate returns I(b) = b·ln(λ/Λ), the exponent of the chance that the queue ever reaches b. It is 0 unless λ > Λ > 0.
func (q Queue) Rate(b float64) float64 {
	if !(q.Merit > q.Picks && q.Picks > 0) {
		return 0
	}
	return b * math.Log(q.Merit/q.Picks)
}

// MinRho returns Λ·(1 − R)/d(u), which ρ must exceed for a queue to be stable. R is the merit that the voter gains
// from rewards for each pick, and availability is d(u).
func MinRho(picks, reward, availability float64) float64 {
	need := picks * (1 - reward)
	if need <= 0 {
		return 0
	}
	return min(need/math.Abs(availability), Limit)
}
