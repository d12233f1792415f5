package types

import (
	"github.com/cosmos/cosmos-sdk/codec"
	"github.com/cosmos/cosmos-sdk/codec/legacy"
	codectypes "github.com/cosmos/cosmos-sdk/codec/types"
	"github.com/cosmos/cosmos-sdk/types/msgservice"

	sdk "github.com/cosmos/cosmos-sdk/types"
	"github.com/cosmos/gogoproto/proto"
)

func messages() []sdk.Msg {
	return []sdk.Msg{
		&MsgEnrol{}, &MsgLeave{}, &MsgPublishPrior{}, &MsgCommitBallot{}, &MsgRevealBallot{},
		&MsgClaimRewards{}, &MsgDeclareStatus{}, &MsgUpdateParams{},
	}
}

// RegisterInterfaces registers the module's messages.
func RegisterInterfaces(registry codectypes.InterfaceRegistry) {
	registry.RegisterImplementations((*sdk.Msg)(nil), messages()...)
	msgservice.RegisterMsgServiceDesc(registry, &_Msg_serviceDesc)
}

// RegisterLegacyAminoCodec registers the module's messages under the amino names that their protos give.
func RegisterLegacyAminoCodec(cdc *codec.LegacyAmino) {
	for _, msg := range messages() {
		legacy.RegisterAminoMsg(cdc, msg, ModuleName+"/"+proto.MessageName(msg)[len("votingconsensus.v1."):])
	}
}
