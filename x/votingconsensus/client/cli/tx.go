package cli

import (
	"github.com/spf13/cobra"

	"github.com/cosmos/cosmos-sdk/client"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// GetTxCmd returns the module's tx commands.
func GetTxCmd() *cobra.Command {
	return &cobra.Command{Use: types.ModuleName, RunE: client.ValidateCmd}
}
