#!/bin/sh
# Copies the .proto files that ours import into the given folder, so that buf needs no registry.
set -eu
out=$1
rm -rf "$out"

# stage MODULE FOLDER FILE... copies each FILE from FOLDER of a Go module.
stage() {
	go mod download "$1"
	from=$(go list -m -f '{{.Dir}}' "$1")/$2
	shift 2
	for file; do
		mkdir -p "$out/$(dirname "$file")"
		cat "$from/$file" >"$out/$file"
	done
}

stage github.com/cosmos/cosmos-sdk proto amino/amino.proto cosmos/app/v1alpha1/module.proto \
	cosmos/base/query/v1beta1/pagination.proto cosmos/base/v1beta1/coin.proto cosmos/msg/v1/msg.proto
stage github.com/cosmos/cosmos-proto proto cosmos_proto/cosmos.proto
stage github.com/cosmos/gogoproto . gogoproto/gogo.proto
stage github.com/grpc-ecosystem/grpc-gateway third_party/googleapis google/api/annotations.proto google/api/http.proto
