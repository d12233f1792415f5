package main

import (
	"github.com/spf13/cobra"

	"github.com/cosmos/cosmos-sdk/client/rpc"
	"github.com/cosmos/cosmos-sdk/server"
	authcli "github.com/cosmos/cosmos-sdk/x/auth/client/cli"
	auth "github.com/cosmos/cosmos-sdk/x/auth/types"
	"github.com/cosmos/cosmos-sdk/x/authz"
	bank "github.com/cosmos/cosmos-sdk/x/bank/types"
	consensus "github.com/cosmos/cosmos-sdk/x/consensus/types"
	distribution "github.com/cosmos/cosmos-sdk/x/distribution/types"
	evidence "github.com/cosmos/cosmos-sdk/x/evidence/types"
	"github.com/cosmos/cosmos-sdk/x/feegrant"
	gov "github.com/cosmos/cosmos-sdk/x/gov/types/v1"
	mint "github.com/cosmos/cosmos-sdk/x/mint/types"
	slashing "github.com/cosmos/cosmos-sdk/x/slashing/types"
	staking "github.com/cosmos/cosmos-sdk/x/staking/types"
	upgrade "github.com/cosmos/cosmos-sdk/x/upgrade/types"

	"github.com/votingconsensus/votingconsensus/simapp"
)

// queryCmd returns the query commands. The SDK's modules bring none of their own.
func queryCmd(app *simapp.App) *cobra.Command {
	cmd := group("query", "Read the chain's state, blocks and transactions",
		authcli.QueryTxCmd(), authcli.QueryTxsByEventsCmd(), rpc.WaitTxCmd(), rpc.ValidatorCommand(),
		server.QueryBlockCmd(), server.QueryBlocksCmd(), server.QueryBlockResultsCmd(),
	)
	cmd.Aliases = []string{"q"}
	app.BasicManager.AddQueryCommands(cmd)
	addAuthQueries(newService(cmd, "auth", auth.NewQueryClient))
	addBankQueries(newService(cmd, "bank", bank.NewQueryClient))
	addStakingQueries(newService(cmd, "staking", staking.NewQueryClient))
	addSlashingQueries(newService(cmd, "slashing", slashing.NewQueryClient))
	addDistributionQueries(newService(cmd, "distribution", distribution.NewQueryClient))
	addMintQueries(newService(cmd, "mint", mint.NewQueryClient))
	addGovQueries(newService(cmd, "gov", gov.NewQueryClient))
	addAuthzQueries(newService(cmd, "authz", authz.NewQueryClient))
	addFeegrantQueries(newService(cmd, "feegrant", feegrant.NewQueryClient))
	addEvidenceQueries(newService(cmd, "evidence", evidence.NewQueryClient))
	addUpgradeQueries(newService(cmd, "upgrade", upgrade.NewQueryClient))
	addConsensusQueries(newService(cmd, "consensus", consensus.NewQueryClient))
	return cmd
}

func addAuthQueries(s service[auth.QueryClient]) {
	addQuery(s, "account ACCOUNT", "Show an account", auth.QueryClient.Account,
		func(r *auth.QueryAccountRequest, in *input) { r.Address = in.account(0) })
	addQuery(s, "accounts", "List all accounts", auth.QueryClient.Accounts, nil)
	addQuery(s, "module-account MODULE", "Show a module's account", auth.QueryClient.ModuleAccountByName,
		func(r *auth.QueryModuleAccountByNameRequest, in *input) { r.Name = in.text(0) })
	addQuery(s, "module-accounts", "List the modules' accounts", auth.QueryClient.ModuleAccounts, nil)
	addQuery(s, "params", "Show the parameters", auth.QueryClient.Params, nil)
}

func addBankQueries(s service[bank.QueryClient]) {
	addQuery(s, "balances ACCOUNT", "List an account's coins", bank.QueryClient.AllBalances,
		func(r *bank.QueryAllBalancesRequest, in *input) { r.Address = in.account(0) })
	addQuery(s, "balance ACCOUNT DENOM", "Show how much of one coin an account has", bank.QueryClient.Balance,
		func(r *bank.QueryBalanceRequest, in *input) { r.Address, r.Denom = in.account(0), in.text(1) })
	addQuery(s, "total-supply", "List the supply of every coin", bank.QueryClient.TotalSupply, nil)
	addQuery(s, "params", "Show the parameters", bank.QueryClient.Params, nil)
}

func addStakingQueries(s service[staking.QueryClient]) {
	addQuery(s, "validators", "List all validators, seated or not", staking.QueryClient.Validators, nil)
	addQuery(s, "validator VALIDATOR", "Show a validator", staking.QueryClient.Validator,
		func(r *staking.QueryValidatorRequest, in *input) { r.ValidatorAddr = in.text(0) })
	addQuery(s, "delegations ACCOUNT", "List an account's delegations", staking.QueryClient.DelegatorDelegations,
		func(r *staking.QueryDelegatorDelegationsRequest, in *input) { r.DelegatorAddr = in.account(0) })
	addQuery(s, "delegation ACCOUNT VALIDATOR", "Show one delegation", staking.QueryClient.Delegation,
		func(r *staking.QueryDelegationRequest, in *input) {
			r.DelegatorAddr, r.ValidatorAddr = in.account(0), in.text(1)
		})
	addQuery(s, "delegations-to VALIDATOR", "List the delegations to a validator", staking.QueryClient.ValidatorDelegations,
		func(r *staking.QueryValidatorDelegationsRequest, in *input) { r.ValidatorAddr = in.text(0) })
	addQuery(s, "unbonding-delegations ACCOUNT", "List the stake that an account is withdrawing", staking.QueryClient.DelegatorUnbondingDelegations,
		func(r *staking.QueryDelegatorUnbondingDelegationsRequest, in *input) { r.DelegatorAddr = in.account(0) })
	addQuery(s, "redelegations ACCOUNT", "List the stake that an account is moving", staking.QueryClient.Redelegations,
		func(r *staking.QueryRedelegationsRequest, in *input) { r.DelegatorAddr = in.account(0) })
	addQuery(s, "pool", "Show the bonded and unbonded totals", staking.QueryClient.Pool, nil)
	addQuery(s, "params", "Show the parameters", staking.QueryClient.Params, nil)
}

func addSlashingQueries(s service[slashing.QueryClient]) {
	addQuery(s, "signing-info CONSENSUS-ADDRESS", "Show a validator's missed blocks and jail term", slashing.QueryClient.SigningInfo,
		func(r *slashing.QuerySigningInfoRequest, in *input) { r.ConsAddress = in.text(0) })
	addQuery(s, "signing-infos", "List every validator's missed blocks and jail term", slashing.QueryClient.SigningInfos, nil)
	addQuery(s, "params", "Show the parameters", slashing.QueryClient.Params, nil)
}

func addDistributionQueries(s service[distribution.QueryClient]) {
	addQuery(s, "rewards ACCOUNT", "Show an account's staking rewards", distribution.QueryClient.DelegationTotalRewards,
		func(r *distribution.QueryDelegationTotalRewardsRequest, in *input) {
			r.DelegatorAddress = in.account(0)
		})
	addQuery(s, "commission VALIDATOR", "Show a validator's commission", distribution.QueryClient.ValidatorCommission,
		func(r *distribution.QueryValidatorCommissionRequest, in *input) { r.ValidatorAddress = in.text(0) })
	addQuery(s, "community-pool", "Show the community pool", distribution.QueryClient.CommunityPool, nil)
	addQuery(s, "params", "Show the parameters", distribution.QueryClient.Params, nil)
}

func addMintQueries(s service[mint.QueryClient]) {
	addQuery(s, "inflation", "Show the yearly inflation", mint.QueryClient.Inflation, nil)
	addQuery(s, "params", "Show the parameters", mint.QueryClient.Params, nil)
}

func addGovQueries(s service[gov.QueryClient]) {
	addQuery(s, "proposals", "List all proposals", gov.QueryClient.Proposals, nil)
	addQuery(s, "proposal PROPOSAL", "Show a proposal", gov.QueryClient.Proposal,
		func(r *gov.QueryProposalRequest, in *input) { r.ProposalId = in.number(0) })
	addQuery(s, "tally PROPOSAL", "Show how the vote on a proposal stands", gov.QueryClient.TallyResult,
		func(r *gov.QueryTallyResultRequest, in *input) { r.ProposalId = in.number(0) })
	addQuery(s, "votes PROPOSAL", "List the votes on an open proposal", gov.QueryClient.Votes,
		func(r *gov.QueryVotesRequest, in *input) { r.ProposalId = in.number(0) })
	addQuery(s, "vote PROPOSAL ACCOUNT", "Show one vote on an open proposal", gov.QueryClient.Vote,
		func(r *gov.QueryVoteRequest, in *input) { r.ProposalId, r.Voter = in.number(0), in.account(1) })
	addQuery(s, "deposits PROPOSAL", "List the deposits on a proposal", gov.QueryClient.Deposits,
		func(r *gov.QueryDepositsRequest, in *input) { r.ProposalId = in.number(0) })
	addQuery(s, "params", "Show the parameters", gov.QueryClient.Params, nil)
}

func addAuthzQueries(s service[authz.QueryClient]) {
	addQuery(s, "grants GRANTER GRANTEE [MESSAGE-TYPE]", "List what one account lets another do", authz.QueryClient.Grants,
		func(r *authz.QueryGrantsRequest, in *input) {
			r.Granter, r.Grantee, r.MsgTypeUrl = in.account(0), in.account(1), in.text(2)
		})
	addQuery(s, "grants-by-granter GRANTER", "List the grants that an account gave", authz.QueryClient.GranterGrants,
		func(r *authz.QueryGranterGrantsRequest, in *input) { r.Granter = in.account(0) })
	addQuery(s, "grants-by-grantee GRANTEE", "List the grants that an account holds", authz.QueryClient.GranteeGrants,
		func(r *authz.QueryGranteeGrantsRequest, in *input) { r.Grantee = in.account(0) })
}

func addFeegrantQueries(s service[feegrant.QueryClient]) {
	addQuery(s, "grant GRANTER GRANTEE", "Show the fees that one account pays for another", feegrant.QueryClient.Allowance,
		func(r *feegrant.QueryAllowanceRequest, in *input) {
			r.Granter, r.Grantee = in.account(0), in.account(1)
		})
	addQuery(s, "grants-by-granter GRANTER", "List the allowances that an account gave", feegrant.QueryClient.AllowancesByGranter,
		func(r *feegrant.QueryAllowancesByGranterRequest, in *input) { r.Granter = in.account(0) })
	addQuery(s, "grants-by-grantee GRANTEE", "List the allowances that an account holds", feegrant.QueryClient.Allowances,
		func(r *feegrant.QueryAllowancesRequest, in *input) { r.Grantee = in.account(0) })
}

func addEvidenceQueries(s service[evidence.QueryClient]) {
	addQuery(s, "list", "List the evidence of double signing", evidence.QueryClient.AllEvidence, nil)
}

func addUpgradeQueries(s service[upgrade.QueryClient]) {
	addQuery(s, "plan", "Show the scheduled upgrade", upgrade.QueryClient.CurrentPlan, nil)
	addQuery(s, "applied UPGRADE", "Show the height of a past upgrade", upgrade.QueryClient.AppliedPlan,
		func(r *upgrade.QueryAppliedPlanRequest, in *input) { r.Name = in.text(0) })
	addQuery(s, "module-versions", "List the modules and their versions", upgrade.QueryClient.ModuleVersions, nil)
}

func addConsensusQueries(s service[consensus.QueryClient]) {
	addQuery(s, "params", "Show the parameters", consensus.QueryClient.Params, nil)
}
