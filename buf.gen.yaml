version: v2
inputs:
  - directory: proto
plugins:
  - local: protoc-gen-gocosmos
    out: build/_proto-out
    opt: plugins=grpc
  - local: protoc-gen-grpc-gateway
    out: build/_proto-out
