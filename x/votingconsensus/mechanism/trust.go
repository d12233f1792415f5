package mechanism

// loss is how far a report falls short of the best score W, if the peer picks the candidate and if she does not.
// Trust is a difference of scores, so losses serve as well, and they are never negative.
type loss struct{ picked, passed Fixed }

// minLogBelief keeps the logarithm finite.
const minLogBelief = One / 1000

func logLoss(belief Fixed) loss {
	belief = clamp(belief, minLogBelief, One-minLogBelief)
	return loss{negLog(belief), negLog(One - belief)}
}

func quadraticLoss(belief Fixed) loss {
	y, rest := uint64(belief), uint64(One-belief)
	return loss{Fixed(rest * rest / unit), Fixed(y * y / unit)}
}

// against returns the loss when the peer picks the candidate with chance x.
func (l loss) against(x Fixed) Fixed { return blend(x, l.picked, l.passed) }

// scorer rates ballots. It remembers the last prior for each candidate, since standing ballots all have the same.
type scorer struct {
	logarithmic bool
	alpha       Fixed
	priors      []ratedBelief
}

type ratedBelief struct {
	belief Fixed
	loss   loss
}

func newScorer(p Params, candidates int) scorer {
	s := scorer{logarithmic: p.Scoring == Logarithmic, alpha: p.Alpha, priors: make([]ratedBelief, candidates)}
	for j := range s.priors {
		s.priors[j].belief = -1
	}
	return s
}

func (s *scorer) rate(belief Fixed) loss {
	if s.logarithmic {
		return logLoss(belief)
	}
	return quadraticLoss(belief)
}

// loss returns α·loss(prior) + (1 − α)·loss(posterior) for candidate j.
func (s *scorer) loss(b *Ballot, j int) loss {
	prior := &s.priors[j]
	if prior.belief != b.Prior[j] {
		*prior = ratedBelief{b.Prior[j], s.rate(b.Prior[j])}
	}
	// This is rate, which is too large for the compiler to inline.
	posterior := quadraticLoss(b.Posterior[j])
	if s.logarithmic {
		posterior = logLoss(b.Posterior[j])
	}
	return loss{blend(s.alpha, prior.loss.picked, posterior.picked), blend(s.alpha, prior.loss.passed, posterior.passed)}
}

// Trust returns t for the ballot and candidate j: its score less the mean score. It is known from [PassWeights] on.
func (c *Count) Trust(b *Ballot, j int) Fixed {
	if !c.paper {
		return c.meanLoss[j] - c.scorer.loss(b, j).against(c.support[j])
	}
	if c.totals.Voters < 2 {
		return 0
	}
	return c.meanLoss[j] - c.scorer.loss(b, j).against(One*b.Peer.bit(j))
}

// weight returns w/s, what a unit of the ballot's stake adds to the score of candidate j, which it picks.
func (c *Count) weight(b *Ballot, j int) Fixed {
	if c.paper {
		return c.Trust(b, j)
	}
	distrust := max(0, c.scorer.loss(b, j).against(c.support[j])-c.meanLoss[j])
	weight := max(0, One-product(distrust, c.params.TrustGain))
	if !b.Backed.Has(j) {
		weight = scale(weight, c.params.Discretion)
	}
	return weight
}
