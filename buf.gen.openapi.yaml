version: v2
inputs:
  - directory: proto
    paths:
      - proto/votingconsensus/v1/query.proto
plugins:
  - local: protoc-gen-swagger
    out: build/proto-out
    opt: fqn_for_swagger_name=true,simple_operation_ids=true
