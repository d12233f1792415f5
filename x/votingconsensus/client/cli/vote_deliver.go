package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	coretypes "github.com/cometbft/cometbft/rpc/core/types"
	cmttypes "github.com/cometbft/cometbft/types"
	"google.golang.org/grpc/codes"

	errorsmod "cosmossdk.io/errors"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	sdkerrors "github.com/cosmos/cosmos-sdk/types/errors"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

const (
	// txLife is the blocks for which a transaction is valid. One that is not included by then is made anew.
	txLife = 10
	// maxFailures bounds the fees paid for transactions that fail, where the node's index cannot say so.
	maxFailures = 3
)

// step is one message to get into one phase of a round.
type step struct {
	round   types.Round
	phase   types.Phase
	message func(view) (sdk.Msg, error)
	done    func(view) bool
}

// late is a step whose phase ended before a block included it.
type late struct{ missed }

func (l late) Unwrap() error { return l.missed }

// delivery is a step under way.
type delivery struct {
	*voting
	step
	name      string
	pending   cmttypes.Tx
	expiry    int64
	triedAt   int64    // the height of the last attempt
	sequences []uint64 // those that attempts have used
	hindrance error    // what stopped the last attempt
}

// deliver returns once the chain has the step's message, with the hash of the transaction if this run sent it.
func (v *voting) deliver(s step) (hash string, err error) {
	d := &delivery{voting: v, step: s, name: phaseName(s.phase)}
	last := s.round.EndHeight(s.phase)
	for {
		now, err := v.watch.follow(last)
		if err != nil {
			return "", err
		}
		current := now.Round.Number == s.round.Number
		if hash, done, err := d.outcome(current && s.done(now)); done || err != nil {
			return hash, err
		}
		switch {
		case current && now.Round.Phase == types.PhaseAbandoned, !current && now.Height <= last:
			return "", miss("round %d was abandoned", s.round.Number)
		case !current || now.Round.Phase > s.phase:
			return "", d.tooLate()
		case now.Round.Phase < s.phase:
			err = v.watch.await(firstBlock(s.round, s.phase)-1,
				fmt.Sprintf("the %s phase of round %d, %s", d.name, s.round.Number, blocksOf(s.round, s.phase)))
		default:
			if err = d.attempt(now, last); err == nil {
				err = v.watch.pause(now.Height + 1)
			}
		}
		if err != nil {
			return "", err
		}
	}
}

func (d *delivery) tooLate() error {
	reason := fmt.Sprintf("round %d took %ss in %s, and yours was not in them", d.round.Number, d.name, blocksOf(d.round, d.phase))
	if d.hindrance != nil {
		reason += fmt.Sprintf(" (%v)", d.hindrance)
	}
	return late{missed{reason}}
}

// outcome says whether the step is done: by the state, or by the node's index of transactions, which alone knows why
// one failed, but may be off.
func (d *delivery) outcome(inState bool) (hash string, done bool, err error) {
	if d.pending == nil {
		if inState {
			d.say("The chain has your %s already.", d.name)
		}
		return "", inState, nil
	}
	hash = fmt.Sprintf("%X", d.pending.Hash())
	var found *coretypes.ResultTx
	lookupErr := d.comet(d.ctx, func(ctx context.Context, rpc client.CometRPC) (err error) {
		found, err = rpc.Tx(ctx, d.pending.Hash(), false)
		return err
	})
	switch {
	case lookupErr != nil && inState:
		d.say("The chain has your %s, as of block %d.", d.name, d.watch.now.Height)
		return hash, true, nil
	case lookupErr != nil:
		return "", false, nil
	case found.TxResult.Code == 0:
		d.say("Your %s is in block %d.", d.name, found.Height)
		return hash, true, nil
	}
	d.pending = nil
	if inState {
		return d.outcome(true)
	}
	return "", false, d.judge(failure(found.TxResult.Codespace, found.TxResult.Code, found.TxResult.Log))
}

// failure returns the error of a transaction's result.
func failure(codespace string, code uint32, log string) error {
	if log == "" {
		log = errorsmod.ABCIError(codespace, code, "").Error()
	}
	return refused(codes.Unknown, log)
}

// passingErrors are those that a later block cures, or that the state then explains.
var passingErrors = []*errorsmod.Error{
	sdkerrors.ErrWrongSequence, sdkerrors.ErrMempoolIsFull, sdkerrors.ErrTxTimeoutHeight,
	types.ErrWrongPhase, types.ErrWrongRound, types.ErrAlreadyRevealed,
}

// judge returns nil for an error that is worth another attempt. It goes by the text, as a simulation has no code.
func (d *delivery) judge(err error) error {
	is := func(e *errorsmod.Error) bool { return strings.Contains(err.Error(), e.Error()) }
	switch {
	case err == nil, d.ctx.Err() != nil:
		return err
	case isOutage(err), slices.ContainsFunc(passingErrors, is):
		if d.hindrance == nil {
			d.say("Your %s has to wait: %v.", d.name, err)
		}
		d.hindrance = err
		return nil
	case is(sdkerrors.ErrOutOfGas):
		return fmt.Errorf("the %s failed: %w; leave out --gas, or raise --gas-adjustment", d.name, err)
	case is(sdkerrors.ErrInsufficientFee):
		return fmt.Errorf("the %s failed: %w; give a higher --gas-prices", d.name, err)
	}
	return fmt.Errorf("the %s failed: %w", d.name, err)
}

// attempt does what can be done, once a block, to get the message into the next.
func (d *delivery) attempt(now view, last int64) error {
	if now.Height == d.triedAt {
		return nil
	}
	d.triedAt = now.Height
	if d.pending != nil && now.Height < d.expiry {
		// A node that restarts forgets its mempool. Any refusal means that it has the transaction, or had.
		_ = d.broadcast(d.pending)
		return nil
	}
	msg, err := d.message(now)
	if err != nil {
		return err
	}
	expiry := min(last, now.Height+txLife)
	signed, sequence, err := d.sign(d.onBehalfOf(d.voter, msg), expiry)
	if err == nil {
		err = d.broadcast(signed)
	}
	if isOutage(err) {
		d.triedAt = 0
	}
	if err != nil {
		return d.judge(err)
	}
	d.pending, d.expiry, d.hindrance = signed, expiry, nil
	if !slices.Contains(d.sequences, sequence) {
		d.sequences = append(d.sequences, sequence)
	}
	d.say("Sent your %s as transaction %X; waiting for a block to include it.", d.name, signed.Hash())
	return nil
}

func (d *delivery) sign(msg sdk.Msg, expiry int64) (signed cmttypes.Tx, sequence uint64, err error) {
	f, err := d.factory()
	if err == nil {
		f, err = d.prepare(f)
	}
	if err != nil {
		return nil, 0, err
	}
	if len(d.sequences) >= maxFailures && !slices.Contains(d.sequences, f.Sequence()) {
		return nil, 0, errors.New("its transactions had no effect, and the node does not index them; try a higher --gas, or another --node")
	}
	if f = f.WithTimeoutHeight(uint64(expiry)); d.estimatesGas() {
		gas, err := d.simulate(f, msg)
		if err != nil {
			return nil, 0, err
		}
		f = f.WithGas(gas)
	}
	builder, err := f.BuildUnsignedTx(msg)
	if err != nil {
		return nil, 0, err
	}
	if err := tx.Sign(d.ctx, f, d.client.FromName, builder, true); err != nil {
		return nil, 0, err
	}
	signed, err = d.client.TxConfig.TxEncoder()(builder.GetTx())
	return signed, f.Sequence(), err
}

// broadcast returns nil if the node's mempool has the transaction.
func (d *delivery) broadcast(signed cmttypes.Tx) error {
	var res *sdk.TxResponse
	if err := d.call(d.ctx, func(_ context.Context, c client.Context) (err error) {
		res, err = c.BroadcastTxSync(signed)
		return err
	}); err != nil {
		return err
	}
	if res.Code == 0 || errors.Is(errorsmod.ABCIError(res.Codespace, res.Code, ""), sdkerrors.ErrTxInMempoolCache) {
		return nil
	}
	return failure(res.Codespace, res.Code, res.RawLog)
}
