//go:build client

//nolint:staticcheck // The SDK serves only the v1alpha of gRPC reflection.
package client

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	reflection "google.golang.org/grpc/reflection/grpc_reflection_v1alpha"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/dynamicpb"
)

const queryService = "votingconsensus.v1.Query"

func (n node) reflectionDescribesServices(t *testing.T) {
	var listed []string
	all := n.ask(t, &reflection.ServerReflectionRequest{MessageRequest: &reflection.ServerReflectionRequest_ListServices{}})
	for _, service := range all.GetListServicesResponse().GetService() {
		listed = append(listed, service.GetName())
	}
	require.Contains(t, listed, queryService)

	// A node serves no Msg service, so a client finds it in the file of one of its messages.
	reveal := n.describe(t, "votingconsensus.v1.MsgEnrol").ParentFile().Services().ByName("Msg").Methods().ByName("RevealBallot")
	require.Equal(t, protoreflect.BytesKind, reveal.Input().Fields().ByName("salt").Kind())

	// The answer nests types from several files, the SDK's among them.
	n.awaitResult(t)
	answer, err := n.call(t, n.queries(t), "Results", `{"pagination": {"limit": 1}}`)
	require.NoError(t, err)
	require.Regexp(t, `"moniker":\s*"ash",\s*"tokens":\s*"10200000000"`, answer)
}

func (n node) ask(t *testing.T, request *reflection.ServerReflectionRequest) *reflection.ServerReflectionResponse {
	stream, err := reflection.NewServerReflectionClient(n.conn).ServerReflectionInfo(t.Context())
	require.NoError(t, err)
	require.NoError(t, stream.Send(request))
	require.NoError(t, stream.CloseSend())
	response, err := stream.Recv()
	require.NoError(t, err)
	require.Nil(t, response.GetErrorResponse(), "%v", request)
	return response
}

func (n node) queries(t *testing.T) protoreflect.ServiceDescriptor {
	return n.describe(t, queryService).(protoreflect.ServiceDescriptor)
}

// describe builds a descriptor from what the node says alone, as grpcurl does. It fails if an import does not resolve.
func (n node) describe(t *testing.T, symbol string) protoreflect.Descriptor {
	var set descriptorpb.FileDescriptorSet
	known := map[string]bool{}
	learn := func(request *reflection.ServerReflectionRequest) {
		for _, raw := range n.ask(t, request).GetFileDescriptorResponse().GetFileDescriptorProto() {
			file := new(descriptorpb.FileDescriptorProto)
			require.NoError(t, proto.Unmarshal(raw, file))
			if !known[file.GetName()] {
				known[file.GetName()], set.File = true, append(set.File, file)
			}
		}
	}
	learn(&reflection.ServerReflectionRequest{MessageRequest: &reflection.ServerReflectionRequest_FileContainingSymbol{FileContainingSymbol: symbol}})
	for i := 0; i < len(set.File); i++ {
		for _, name := range set.File[i].GetDependency() {
			if !known[name] {
				learn(&reflection.ServerReflectionRequest{MessageRequest: &reflection.ServerReflectionRequest_FileByFilename{FileByFilename: name}})
			}
		}
	}
	files, err := protodesc.NewFiles(&set)
	require.NoError(t, err)
	found, err := files.FindDescriptorByName(protoreflect.FullName(symbol))
	require.NoError(t, err)
	return found
}

// call makes a gRPC call from JSON to JSON, with no generated code.
func (n node) call(t *testing.T, service protoreflect.ServiceDescriptor, name, request string) (string, error) {
	method := service.Methods().ByName(protoreflect.Name(name))
	in, out := dynamicpb.NewMessage(method.Input()), dynamicpb.NewMessage(method.Output())
	require.NoError(t, protojson.Unmarshal([]byte(request), in))
	err := n.conn.Invoke(t.Context(), fmt.Sprintf("/%s/%s", service.FullName(), name), in, out)
	return protojson.Format(out), err
}
