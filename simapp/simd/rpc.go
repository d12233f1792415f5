package main

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	gogogrpc "github.com/cosmos/gogoproto/grpc"
	"github.com/cosmos/gogoproto/proto"
	"github.com/spf13/cobra"
	"google.golang.org/grpc"

	"github.com/cosmos/cosmos-sdk/client"
	"github.com/cosmos/cosmos-sdk/client/flags"
	sdk "github.com/cosmos/cosmos-sdk/types"
)

// samples stand in for a usage line's arguments in its example.
var samples = strings.NewReplacer(
	"[", "", "]", "",
	"ACCOUNT", "alice", "GRANTER", "alice", "GRANTEE", "bob",
	"VALIDATOR", "cosmosvaloper1...", "CONSENSUS-ADDRESS", "cosmosvalcons1...",
	"DENOM", "stake", "PROPOSAL", "1", "MODULE", "gov", "UPGRADE", "v2",
	"MESSAGE-TYPE", "/cosmos.bank.v1beta1.MsgSend",
)

// input reads a command's arguments, and remembers what was wrong with them.
type input struct {
	client client.Context
	args   []string
	err    error
}

// text returns argument i, or nothing if it was optional and left out.
func (in *input) text(i int) string {
	if i >= len(in.args) {
		return ""
	}
	return in.args[i]
}

func (in *input) number(i int) uint64 {
	n, err := strconv.ParseUint(in.args[i], 10, 64)
	if err != nil {
		in.err = errors.Join(in.err, fmt.Errorf("%q is not a whole number", in.args[i]))
	}
	return n
}

// account takes an address, or the name of a key.
func (in *input) account(i int) string {
	_, invalid := sdk.AccAddressFromBech32(in.args[i])
	if invalid == nil {
		return in.args[i]
	}
	if exists(in.client.KeyringDir) { // Asking the keyring would create its folder.
		if address, _, _, err := client.GetFromFields(in.client, in.client.Keyring, in.args[i]); err == nil {
			return address.String()
		}
	}
	in.err = errors.Join(in.err, fmt.Errorf("%q is neither a key (see `simd keys list`) nor an address: %w", in.args[i], invalid))
	return ""
}

// leaf returns a command whose usage line, such as "grants GRANTER GRANTEE [MESSAGE-TYPE]",
// also gives its number of arguments and its example.
func leaf(parent, use, short string) *cobra.Command {
	most := len(strings.Fields(use)) - 1
	return &cobra.Command{
		Use: use, Short: short,
		Args:    cobra.RangeArgs(most-strings.Count(use, "["), most),
		Example: "simd " + parent + " " + samples.Replace(use),
	}
}

// service is one module's gRPC query service, whose client has type C.
type service[C any] struct {
	cmd  *cobra.Command
	dial func(gogogrpc.ClientConn) C
}

func newService[C any](parent *cobra.Command, module string, dial func(gogogrpc.ClientConn) C) service[C] {
	cmd := group(module, "Query the "+module+" module")
	parent.AddCommand(cmd)
	return service[C]{cmd: cmd, dial: dial}
}

// addQuery adds a command that calls one method and prints the response. fill, if any, sets
// the request's fields from the arguments. A request that takes a page gets the page flags.
func addQuery[C, Request any, Response proto.Message](
	s service[C], use, short string,
	method func(C, context.Context, *Request, ...grpc.CallOption) (Response, error),
	fill func(*Request, *input),
) {
	cmd := leaf("query "+s.cmd.Name(), use, short)
	flags.AddQueryFlagsToCmd(cmd)
	flags.AddKeyringFlags(cmd.Flags())
	request := new(Request)
	page := reflect.ValueOf(request).Elem().FieldByName("Pagination")
	if page.IsValid() {
		flags.AddPaginationFlagsToCmd(cmd, "results")
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		clientCtx, err := client.GetClientQueryContext(cmd)
		if err != nil {
			return err
		}
		if fill != nil {
			in := input{client: clientCtx, args: args}
			if fill(request, &in); in.err != nil {
				return in.err
			}
		}
		if page.IsValid() {
			decoded, err := client.FlagSetWithPageKeyDecoded(cmd.Flags())
			if err != nil {
				return fmt.Errorf("--page-key must be the next_key of an earlier page: %w", err)
			}
			wanted, err := client.ReadPageRequest(decoded)
			if err != nil {
				return err
			}
			page.Set(reflect.ValueOf(wanted))
		}
		response, err := method(s.dial(clientCtx), cmd.Context(), request)
		if err != nil {
			return err
		}
		return clientCtx.PrintProto(response)
	}
	s.cmd.AddCommand(cmd)
}
