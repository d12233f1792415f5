package main

import (
	"github.com/spf13/cobra"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	clienttx "github.com/cosmos/cosmos-sdk/client/tx"
	sdk "github.com/cosmos/cosmos-sdk/types"
	authcli "github.com/cosmos/cosmos-sdk/x/auth/client/cli"
	"github.com/cosmos/cosmos-sdk/x/feegrant"
	slashingtypes "github.com/cosmos/cosmos-sdk/x/slashing/types"

	"github.com/votingconsensus/votingconsensus/simapp"
)

func txCmd(app *simapp.App) *cobra.Command {
	cmd := group("tx", "Build, sign and send transactions",
		authcli.GetSignCommand(), authcli.GetSignBatchCommand(),
		authcli.GetMultiSignCommand(), authcli.GetMultiSignBatchCmd(), authcli.GetValidateSignaturesCommand(),
		authcli.GetBroadcastCommand(), authcli.GetSimulateCmd(), authcli.GetEncodeCommand(), authcli.GetDecodeCommand(),
		group(slashingtypes.ModuleName, "Slashing transaction subcommands"),
	)
	app.BasicManager.AddTxCommands(cmd)

	for _, module := range cmd.Commands() {
		switch module.Name() {
		case slashingtypes.ModuleName:
			addTx(module, "unjail", "Release your validator once its jail term is over", func(in *input) sdk.Msg {
				return slashingtypes.NewMsgUnjail(sdk.ValAddress(in.client.FromAddress).String())
			})
		case feegrant.ModuleName:
			addTx(module, "revoke GRANTER GRANTEE", "Stop paying another account's fees", func(in *input) sdk.Msg {
				return &feegrant.MsgRevokeAllowance{Granter: in.account(0), Grantee: in.account(1)}
			})
		case "evidence":
			cmd.RemoveCommand(module) // It is empty: CometBFT reports all the evidence that this chain takes.
		}
	}
	return cmd
}

// addTx adds a command that sends one message, for those that the SDK's modules lack.
func addTx(module *cobra.Command, use, short string, build func(*input) sdk.Msg) {
	cmd := leaf("tx "+module.Name(), use, short)
	cmd.Example += " --from alice"
	flags.AddTxFlagsToCmd(cmd)
	cobra.CheckErr(cmd.MarkFlagRequired(flags.FlagFrom))
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		clientCtx, err := client.GetClientTxContext(cmd)
		if err != nil {
			return err
		}
		in := input{client: clientCtx, args: args}
		msg := build(&in)
		if in.err != nil {
			return in.err
		}
		return clienttx.GenerateOrBroadcastTxCLI(clientCtx, cmd.Flags(), msg)
	}
	module.AddCommand(cmd)
}
