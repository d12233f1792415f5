package keeper

import (
	"context"
	"fmt"
	"slices"

	"cosmossdk.io/math"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/internal/seating"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// currentElection has an empty pool before the first round.
func (k *Keeper) currentElection(ctx context.Context) (*election, error) {
	round, err := orZero(k.round.Get(ctx))
	if err == nil && round.Number == 0 {
		round.Params, err = k.params.Get(ctx)
	}
	if err != nil {
		return nil, err
	}
	return k.loadElection(ctx, round)
}

func (q queryServer) Candidates(ctx context.Context, req *types.QueryCandidatesRequest) (*types.QueryCandidatesResponse, error) {
	e, err := q.k.currentElection(ctx)
	if err != nil {
		return nil, err
	}
	s, err := q.k.seating.Get(ctx)
	if err != nil {
		return nil, err
	}
	candidates := make([]types.Candidate, len(e.pool))
	for j, c := range e.pool {
		state, err := orZero(q.k.operators.Get(ctx, c.Operator))
		if err != nil {
			return nil, err
		}
		signer := signerOf(&s, c.Operator)
		candidates[j] = types.Candidate{
			OperatorAddress: text(q.k.operatorCodec, c.Operator), Moniker: q.moniker(ctx, c.Operator), Tokens: c.Rate.Tokens,
			Availability: (mechanism.One - e.records[j].Unavailability(e.params)).String(),
			Pressure:     e.records[j].Pressure(e.params).String(), Record: c.Record,
			Seated: signer.Seated, Away: state.Away, Ready: state.ReadyRound == e.Number,
			BlocksDue: signer.Due, BlocksMissed: signer.Missed,
		}
	}
	res := &types.QueryCandidatesResponse{Round: e.Number}
	res.Candidates, res.Pagination, err = pageOfList(candidates, req.Pagination)
	return res, err
}

func (q queryServer) SuperNodes(ctx context.Context, req *types.QuerySuperNodesRequest) (*types.QuerySuperNodesResponse, error) {
	s, err := q.k.seating.Get(ctx)
	if err != nil || !inControl(&s) {
		return &types.QuerySuperNodesResponse{ByStake: true}, err
	}
	r, err := q.k.planSeats(ctx, &s)
	if err != nil {
		return nil, err
	}
	var nodes []types.SuperNode
	for i, c := range r.contenders {
		elected := r.nodes[i].Ranked && i < r.rules.Seats
		if !elected && !r.nodes[i].Seated {
			continue
		}
		node := types.SuperNode{OperatorAddress: text(q.k.operatorCodec, c.operator), Tokens: math.ZeroInt(), Elected: elected, Seated: r.nodes[i].Seated}
		if c.validator != nil {
			node.Moniker, node.Tokens = c.validator.GetMoniker(), c.validator.Tokens
		}
		if node.Seated {
			node.MissedInARow = signerOf(&s, c.operator).MissedInARow
		}
		node.Status, node.Reason = r.explain(i, elected)
		nodes = append(nodes, node)
	}
	res := &types.QuerySuperNodesResponse{Round: r.mandate.Round, ByStake: len(r.mandate.Ranking) == 0}
	res.SuperNodes, res.Pagination, err = pageOfList(nodes, req.Pagination)
	return res, err
}

// explain says why contender i has a seat, or has none.
func (r *review) explain(i int, elected bool) (types.SeatStatus, string) {
	c, node := r.contenders[i], r.nodes[i]
	switch {
	case c.validator != nil && c.validator.Jailed:
		return types.SeatJailed, "jailed"
	case node.Power == 0:
		return types.SeatNoPower, "has less than one unit of power"
	case c.away && node.Seated:
		return types.SeatAway, "declared away; keep the node running until the set can do without it"
	case c.away:
		return types.SeatAway, "declared away; declare it ready to return"
	case c.forfeited:
		return types.SeatForfeited, "missed too many blocks in a row; it can be seated again after the next election"
	case node.Seated && elected:
		return types.SeatServing, "serving"
	case node.Seated && r.step.Wanted[i]:
		return types.SeatStandingIn, "seated in place of a winner that cannot serve, or to keep min_security"
	case node.Seated:
		return types.SeatStandingIn, "stays until its successor signs and the set is secure without it"
	case !r.step.Wanted[i]:
		return types.SeatMinSecurity, fmt.Sprintf("seating it would take the set below min_security, %s of the richest set's tokens", r.mandate.MinSecurity)
	case r.step.Stuck && !node.Ready:
		return types.SeatNotReady, "if its node were offline the chain could stop; declare it ready"
	case slices.ContainsFunc(r.nodes, func(n seating.Node) bool { return n.Seated && n.Health != seating.Signing }):
		return types.SeatQueued, "waits for other seats to sign"
	default:
		return types.SeatQueued, "takes its seat at the next step that is safe"
	}
}
