package testutil

import (
	"cmp"
	"fmt"

	abci "github.com/cometbft/cometbft/abci/types"
	gogogrpc "github.com/cosmos/gogoproto/grpc"

	"github.com/cosmos/cosmos-sdk/baseapp"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/cosmos-sdk/types/tx/signing"
	authsigning "github.com/cosmos/cosmos-sdk/x/auth/signing"
	authtypes "github.com/cosmos/cosmos-sdk/x/auth/types"
)

const defaultGas = 10_000_000

// Tx is a transaction with one signer.
type Tx struct {
	Signer Account
	Msgs   []sdk.Msg
	// Mode defaults to direct signing.
	Mode signing.SignMode
	// Gas defaults to ten million.
	Gas        uint64
	Fee        sdk.Coins
	FeeGranter sdk.AccAddress
	// Earlier counts the signer's transactions that come before this one in its block.
	Earlier uint64
}

// Deliver runs a block that holds one transaction, signed in direct mode, and returns its result.
func (c *Chain) Deliver(signer Account, msgs ...sdk.Msg) *abci.ExecTxResult {
	c.t.Helper()
	return c.NextBlock(c.Sign(Tx{Signer: signer, Msgs: msgs})).TxResults[0]
}

// Sign returns a signed transaction to pass to NextBlock.
func (c *Chain) Sign(tx Tx) []byte {
	c.t.Helper()
	raw, err := c.signTx(tx)
	if err != nil {
		c.t.Fatalf("signing as %q: %v", tx.Signer.Name, err)
	}
	return raw
}

func (c *Chain) signTx(tx Tx) ([]byte, error) {
	ctx, config := c.Ctx(), c.app.TxConfig()
	account, err := authtypes.NewQueryClient(c.Conn()).AccountInfo(ctx, &authtypes.QueryAccountInfoRequest{Address: tx.Signer.Address.String()})
	if err != nil {
		return nil, err
	}
	signer := authsigning.SignerData{
		Address: account.Info.Address, PubKey: tx.Signer.Key.PubKey(), ChainID: ctx.ChainID(),
		AccountNumber: account.Info.AccountNumber, Sequence: account.Info.Sequence + tx.Earlier,
	}
	mode := cmp.Or(tx.Mode, signing.SignMode_SIGN_MODE_DIRECT)

	builder := config.NewTxBuilder()
	builder.SetGasLimit(cmp.Or(tx.Gas, defaultGas))
	builder.SetFeeAmount(tx.Fee)
	builder.SetFeeGranter(tx.FeeGranter)
	if err := builder.SetMsgs(tx.Msgs...); err != nil {
		return nil, err
	}
	// The signed bytes cover the signer's key and mode, so those go in first.
	signature := signing.SignatureV2{PubKey: signer.PubKey, Sequence: signer.Sequence, Data: &signing.SingleSignatureData{SignMode: mode}}
	if err := builder.SetSignatures(signature); err != nil {
		return nil, err
	}
	if signature, err = clienttx.SignWithPrivKey(ctx, mode, signer, builder, tx.Signer.Key, config, signer.Sequence); err != nil {
		return nil, err
	}
	if err := builder.SetSignatures(signature); err != nil {
		return nil, err
	}
	return config.TxEncoder()(builder.GetTx())
}

// Exec runs messages on Ctx, all or none, with no signature, fee or block. It returns the
// responses and events of them all.
func (c *Chain) Exec(msgs ...sdk.Msg) (*sdk.Result, error) {
	ctx, write := c.Ctx().CacheContext()
	all := &sdk.Result{}
	for _, msg := range msgs {
		handler := c.app.GetBaseApp().MsgServiceRouter().Handler(msg)
		if handler == nil {
			return nil, fmt.Errorf("the app has no handler for %s", sdk.MsgTypeURL(msg))
		}
		result, err := handler(ctx, msg)
		if err != nil {
			return nil, err
		}
		all.Events = append(all.Events, result.Events...)
		all.MsgResponses = append(all.MsgResponses, result.MsgResponses...)
	}
	write()
	return all, nil
}

// MustExec is Exec that fails the test on an error.
func (c *Chain) MustExec(msgs ...sdk.Msg) *sdk.Result {
	result, err := c.Exec(msgs...)
	if err != nil {
		c.t.Helper()
		c.t.Fatalf("before block %d: %v", c.height+1, err)
	}
	return result
}

// Conn returns a connection for any module's query client. It reads Ctx, so it too lasts
// until the next block. What a query writes is discarded.
func (c *Chain) Conn() gogogrpc.ClientConn {
	ctx, _ := c.Ctx().CacheContext()
	return &baseapp.QueryServiceTestHelper{GRPCQueryRouter: c.app.GetBaseApp().GRPCQueryRouter(), Ctx: ctx}
}
