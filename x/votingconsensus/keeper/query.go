package keeper

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"cosmossdk.io/collections"
	"cosmossdk.io/core/address"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/query"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/mechanism"
	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// The limits of a page. Ballots and results are long, so their pages are shorter.
const (
	defaultPage    = 100
	maxPage        = 1000
	maxBallotsPage = 200
	maxResultsPage = 20
	maxOffset      = 10_000
)

type queryServer struct{ k *Keeper }

// NewQueryServer returns the handler of the module's queries.
func NewQueryServer(k *Keeper) types.QueryServer { return queryServer{k} }

func (q queryServer) Params(ctx context.Context, _ *types.QueryParamsRequest) (*types.QueryParamsResponse, error) {
	params, err := q.k.params.Get(ctx)
	return &types.QueryParamsResponse{Params: params}, err
}

func (q queryServer) Round(ctx context.Context, _ *types.QueryRoundRequest) (*types.QueryRoundResponse, error) {
	round, roundErr := orZero(q.k.round.Get(ctx))
	seating, seatingErr := q.k.seating.Get(ctx)
	enrolled, enrolledErr := q.k.enrolled.Get(ctx)
	return &types.QueryRoundResponse{
		Round: round, Height: sdk.UnwrapSDKContext(ctx).BlockHeight(), Control: seating.Control, EnrolledVoters: enrolled,
		PriorEndHeight: round.EndHeight(types.PhasePrior), CommitEndHeight: round.EndHeight(types.PhaseCommit),
		RevealEndHeight: round.EndHeight(types.PhaseReveal), NextOpenHeight: round.EndHeight(types.PhaseServe),
	}, errors.Join(roundErr, seatingErr, enrolledErr)
}

func (q queryServer) Funds(ctx context.Context, req *types.QueryFundsRequest) (*types.QueryFundsResponse, error) {
	funds, page, err := pageOfMap(ctx, q.k.funds, req.Pagination, maxPage, func(_ string, fund types.Fund) (*types.Fund, error) { return &fund, nil })
	return &types.QueryFundsResponse{Funds: funds, Pagination: page}, err
}

func argument(codec address.Codec, field, addr string) ([]byte, error) {
	raw, err := decode(codec, field, addr)
	if err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	return raw, nil
}

// moniker is empty for a validator that no longer exists.
func (q queryServer) moniker(ctx context.Context, operator []byte) string {
	v, err := q.k.findValidator(ctx, operator)
	if err != nil || v == nil {
		return ""
	}
	return v.GetMoniker()
}

func decimals[N mechanism.Fixed | uint32](numbers []N) []string {
	out := make([]string, len(numbers))
	for i, n := range numbers {
		out[i] = mechanism.Fixed(n).String()
	}
	return out
}

// boundedPage returns the request with a limit, and without the total, which would walk the whole list.
func boundedPage(req *query.PageRequest, most uint64) (query.PageRequest, error) {
	var page query.PageRequest
	if req != nil {
		page = *req
	}
	if page.Limit == 0 {
		page.Limit = defaultPage
	}
	page.Limit, page.CountTotal = min(page.Limit, most), false
	switch {
	case page.Offset > 0 && len(page.Key) > 0:
		return page, status.Error(codes.InvalidArgument, "pagination has both a key and an offset; give one")
	case page.Offset > maxOffset:
		return page, status.Errorf(codes.InvalidArgument, "pagination.offset is %d; the limit is %d, so page by key", page.Offset, maxOffset)
	}
	return page, nil
}

// pageOfMap reads one page of entries and leaves out those that convert to nil, so that it never reads more.
func pageOfMap[K, V, T any](
	ctx context.Context, m collections.Map[K, V], req *query.PageRequest, most uint64, convert func(K, V) (*T, error),
) ([]T, *query.PageResponse, error) {
	page, err := boundedPage(req, most)
	if err != nil {
		return nil, nil, err
	}
	if len(page.Key) > 0 {
		if _, _, err := m.KeyCodec().Decode(page.Key); err != nil {
			return nil, nil, errBadPageKey
		}
	}
	converted, next, err := query.CollectionPaginate(ctx, m, &page, convert)
	var items []T
	for _, item := range converted {
		if item != nil {
			items = append(items, *item)
		}
	}
	return items, next, err
}

var errBadPageKey = status.Error(codes.InvalidArgument, "pagination.key must be the next_key of an earlier page")

// pageOfList pages a list that is in memory. Its keys are places in the list.
func pageOfList[T any](items []T, req *query.PageRequest) ([]T, *query.PageResponse, error) {
	page, err := boundedPage(req, maxPage)
	if err != nil {
		return nil, nil, err
	}
	if len(page.Key) == 4 {
		page.Offset = uint64(binary.BigEndian.Uint32(page.Key))
	} else if len(page.Key) > 0 {
		return nil, nil, errBadPageKey
	}
	if page.Reverse {
		slices.Reverse(items)
	}
	res := &query.PageResponse{Total: uint64(len(items))}
	start, end := min(page.Offset, res.Total), min(page.Offset+page.Limit, res.Total)
	if end < res.Total {
		res.NextKey = binary.BigEndian.AppendUint32(nil, uint32(end))
	}
	return items[start:end], res, nil
}
