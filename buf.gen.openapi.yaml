version: v2
inputs:
  - directory: proto
    paths:
      - proto/votingconsensus/v1/query.proto
plugins:
  - local: protoc-gen-swagger
    out: build/_proto-out
    opt: fqn_for_swagger_name=true,simple_operation_ids=true
