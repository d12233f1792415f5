version: v2
modules:
  - path: proto
  # Filled by `make proto`.
  - path: build/proto-deps
lint:
  use:
    - STANDARD
    - COMMENT_ENUM
    - COMMENT_ENUM_VALUE
    - COMMENT_MESSAGE
    - COMMENT_RPC
    - COMMENT_SERVICE
  # The Cosmos SDK names services Msg and Query, and their messages after them.
  except:
    - RPC_REQUEST_STANDARD_NAME
    - SERVICE_SUFFIX
breaking:
  use:
    - FILE
