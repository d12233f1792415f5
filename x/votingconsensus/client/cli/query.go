package cli

import (
	"github.com/spf13/cobra"

	"github.com/cosmos/cosmos-sdk/client"

	"github.com/votingconsensus/votingconsensus/x/votingconsensus/types"
)

// GetQueryCmd returns the module's query commands.
func GetQueryCmd() *cobra.Command {
	return &cobra.Command{Use: types.ModuleName, RunE: client.ValidateCmd}
}
