package main

import (
	"strings"

	"github.com/spf13/cobra"
)

// exampleArgs holds the arguments of an example for each SDK command that comes without one.
var exampleArgs = map[string]string{
	"comet bootstrap-state":                "--height 5000",
	"comet reset-state":                    "",
	"comet show-address":                   "",
	"comet show-node-id":                   "",
	"comet show-validator":                 "",
	"comet unsafe-reset-all":               "--keep-addr-book",
	"comet version":                        "",
	"debug addr":                           "cosmos1...",
	"debug codec list-implementations":     "cosmos.base.v1beta1.Msg",
	"debug codec list-interfaces":          "",
	"debug pubkey":                         `"$(simd comet show-validator)"`,
	"export":                               "--for-zero-height --output-document genesis.json",
	"genesis add-genesis-account":          "alice 1000000000stake",
	"genesis collect-gentxs":               "",
	"genesis gentx":                        "alice 100000000stake --chain-id demo",
	"genesis validate":                     "genesis.json",
	"init":                                 "my-node --chain-id demo",
	"keys add":                             "alice",
	"keys delete":                          "alice",
	"keys export":                          "alice",
	"keys import":                          "alice alice.armor",
	"keys import-hex":                      "alice",
	"keys list":                            "",
	"keys list-key-types":                  "",
	"keys migrate":                         "",
	"keys mnemonic":                        "",
	"keys parse":                           "cosmos1...",
	"keys rename":                          "alice alicia",
	"keys show":                            "alice --bech val --address",
	"query block-results":                  "120",
	"query comet-validator-set":            "120",
	"query tx":                             "4F3A...",
	"rollback":                             "",
	"snapshots delete":                     "5000 3",
	"snapshots dump":                       "5000 3 --output 5000.tar.gz",
	"snapshots export":                     "",
	"snapshots list":                       "",
	"snapshots load":                       "5000.tar.gz",
	"snapshots restore":                    "5000 3",
	"start":                                "",
	"status":                               "",
	"tx authz exec":                        "unsigned.json --from bob",
	"tx authz grant":                       "cosmos1... generic --msg-type /cosmos.gov.v1.MsgVote --from alice",
	"tx feegrant grant":                    "alice cosmos1... --spend-limit 1000000stake",
	"tx authz revoke":                      "cosmos1... /cosmos.bank.v1beta1.MsgSend --from alice",
	"tx bank send":                         "alice cosmos1... 1000stake",
	"tx broadcast":                         "signed.json",
	"tx decode":                            "CpABCo0B...",
	"tx distribution fund-community-pool":  "1000stake --from alice",
	"tx distribution set-withdraw-addr":    "cosmos1... --from alice",
	"tx distribution withdraw-all-rewards": "--from alice",
	"tx distribution withdraw-rewards":     "cosmosvaloper1... --from alice",
	"tx distribution withdraw-validator-commission": "cosmosvaloper1... --from alice",
	"tx encode":                          "signed.json",
	"tx gov deposit":                     "1 10000000stake --from alice",
	"tx gov draft-proposal":              "",
	"tx gov submit-legacy-proposal":      `--type Text --title Hello --description "A question" --deposit 10000000stake --from alice`,
	"tx gov submit-proposal":             "proposal.json --from alice",
	"tx gov vote":                        "1 yes --from alice",
	"tx gov weighted-vote":               "1 yes=0.7,abstain=0.3 --from alice",
	"tx multi-sign":                      "unsigned.json board alice.json bob.json",
	"tx multisign-batch":                 "unsigned.json board alice.json bob.json",
	"tx sign":                            "unsigned.json --from alice --offline --account-number 7 --sequence 0 --chain-id demo",
	"tx sign-batch":                      "unsigned.json --from alice",
	"tx simulate":                        "unsigned.json --from alice",
	"tx staking delegate":                "cosmosvaloper1... 1000000stake --from alice",
	"tx staking edit-validator":          "--new-moniker oak --from alice",
	"tx staking redelegate":              "cosmosvaloper1... cosmosvaloper1... 1000000stake --from alice",
	"tx staking rotate-cons-pub-key":     `"$(simd comet show-validator --home new-node)" --from alice`,
	"tx staking unbond":                  "cosmosvaloper1... 1000000stake --from alice",
	"tx upgrade cancel-software-upgrade": `--title Cancel --summary "Not ready" --deposit 10000000stake --from alice`,
	"tx upgrade software-upgrade":        `v2 --upgrade-height 5000 --no-validate --title v2 --summary "Adopt v2" --deposit 10000000stake --from alice`,
	"tx validate-signatures":             "signed.json",
	"version":                            "--long",
}

func addExamples(cmd *cobra.Command) {
	if args, ok := exampleArgs[strings.TrimPrefix(cmd.CommandPath(), "simd ")]; ok {
		cmd.Example = strings.TrimSpace(cmd.CommandPath() + " " + args)
	}
	for _, child := range cmd.Commands() {
		addExamples(child)
	}
}
