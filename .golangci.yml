version: "2"
run:
  timeout: 30m
  allow-parallel-runners: true
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, misspell, nolintlint, revive, unconvert, usetesting]
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - (*os.File).Close
        - (io.Closer).Close
        - (io.ReadCloser).Close
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: exported
          arguments: [disableStutteringCheck]
        - name: package-comments
        - name: error-return
        - name: error-strings
        - name: indent-error-flow
        - name: receiver-naming
        - name: unreachable-code
    # Each layer names what it may import; docs/architecture.md has the table.
    depguard:
      rules:
        gas:
          list-mode: lax
          files:
            - ${base-path}/gas/**
            - "!$test"
          deny:
            - {pkg: github.com/quintet-chain/quintet/, desc: "gas imports nothing of ours"}
        foundations:
          list-mode: lax
          files:
            - ${base-path}/internal/bytelru/**
            - ${base-path}/internal/crypto/**
            - ${base-path}/internal/fault/**
            - ${base-path}/internal/privatefile/**
            - ${base-path}/internal/probe/**
            - ${base-path}/internal/protocol/**
            - ${base-path}/internal/source/**
            - ${base-path}/internal/store/**
            - ${base-path}/internal/wire/**
            - "!$test"
          allow:
            - github.com/quintet-chain/quintet/gas
            - github.com/quintet-chain/quintet/internal/bytelru
            - github.com/quintet-chain/quintet/internal/crypto/
            - github.com/quintet-chain/quintet/internal/fault
            - github.com/quintet-chain/quintet/internal/privatefile
            - github.com/quintet-chain/quintet/internal/probe
            - github.com/quintet-chain/quintet/internal/source
            - github.com/quintet-chain/quintet/internal/store
            - github.com/quintet-chain/quintet/internal/wire
          deny:
            - {pkg: github.com/quintet-chain/quintet/, desc: "foundations import only each other"}
            - {pkg: github.com/cometbft/cometbft, desc: only the node and the layers above it know CometBFT}
        vms:
          list-mode: lax
          files:
            - ${base-path}/filtervm/**
            - ${base-path}/policy/**
            - ${base-path}/rholang/**
            - ${base-path}/vil/**
            - ${base-path}/zkvm/**
            - "!$test"
          allow:
            - github.com/quintet-chain/quintet/filtervm
            - github.com/quintet-chain/quintet/gas
            - github.com/quintet-chain/quintet/internal/bytelru
            - github.com/quintet-chain/quintet/internal/crypto/
            - github.com/quintet-chain/quintet/internal/fault
            - github.com/quintet-chain/quintet/internal/probe
            - github.com/quintet-chain/quintet/internal/source
            - github.com/quintet-chain/quintet/internal/wire
            - github.com/quintet-chain/quintet/policy
            - github.com/quintet-chain/quintet/rholang
            - github.com/quintet-chain/quintet/vil
            - github.com/quintet-chain/quintet/zkvm
          deny:
            - {pkg: github.com/quintet-chain/quintet/, desc: "a VM works without a chain"}
            - {pkg: github.com/cometbft/cometbft, desc: only the node and the layers above it know CometBFT}
        input:
          list-mode: lax
          files:
            - ${base-path}/internal/input/**
            - "!$test"
          allow:
            - github.com/quintet-chain/quintet/filtervm
            - github.com/quintet-chain/quintet/gas
            - github.com/quintet-chain/quintet/internal/bytelru
            - github.com/quintet-chain/quintet/internal/crypto/
            - github.com/quintet-chain/quintet/internal/fault
            - github.com/quintet-chain/quintet/internal/input/
            - github.com/quintet-chain/quintet/internal/probe
            - github.com/quintet-chain/quintet/internal/source
            - github.com/quintet-chain/quintet/internal/wire
            - github.com/quintet-chain/quintet/policy
            - github.com/quintet-chain/quintet/rholang
            - github.com/quintet-chain/quintet/vil
            - github.com/quintet-chain/quintet/zkvm
          deny:
            - {pkg: github.com/quintet-chain/quintet/, desc: "input is read without a chain"}
            - {pkg: github.com/cometbft/cometbft, desc: only the node and the layers above it know CometBFT}
        state-machine:
          list-mode: lax
          files:
            - ${base-path}/app/**
            - ${base-path}/contracts/**
            - ${base-path}/ledger/**
            - ${base-path}/internal/builtin/**
            - ${base-path}/internal/custody/record/**
            - ${base-path}/internal/custody/threshold/**
            - ${base-path}/internal/governance/**
            - "!$test"
          allow:
            - github.com/quintet-chain/quintet/app/api
            - github.com/quintet-chain/quintet/contracts
            - github.com/quintet-chain/quintet/filtervm
            - github.com/quintet-chain/quintet/gas
            - github.com/quintet-chain/quintet/internal/builtin
            - github.com/quintet-chain/quintet/internal/bytelru
            - github.com/quintet-chain/quintet/internal/crypto/
            - github.com/quintet-chain/quintet/internal/custody/record
            - github.com/quintet-chain/quintet/internal/custody/threshold
            - github.com/quintet-chain/quintet/internal/fault
            - github.com/quintet-chain/quintet/internal/governance
            - github.com/quintet-chain/quintet/internal/input/
            - github.com/quintet-chain/quintet/internal/privatefile
            - github.com/quintet-chain/quintet/internal/protocol
            - github.com/quintet-chain/quintet/internal/probe
            - github.com/quintet-chain/quintet/internal/source
            - github.com/quintet-chain/quintet/internal/store
            - github.com/quintet-chain/quintet/internal/wire
            - github.com/quintet-chain/quintet/ledger
            - github.com/quintet-chain/quintet/policy
            - github.com/quintet-chain/quintet/rholang
            - github.com/quintet-chain/quintet/vil
            - github.com/quintet-chain/quintet/zkvm
          deny:
            - {pkg: github.com/quintet-chain/quintet/, desc: "the state machine knows no node, client or application"}
            - {pkg: github.com/cometbft/cometbft, desc: only the node and the layers above it know CometBFT}
        node:
          list-mode: lax
          files:
            - ${base-path}/abci/**
            - ${base-path}/internal/node/**
            - ${base-path}/internal/custody/worker/**
            - "!$test"
          allow:
            - github.com/quintet-chain/quintet/abci
            - github.com/quintet-chain/quintet/app
            - github.com/quintet-chain/quintet/contracts
            - github.com/quintet-chain/quintet/filtervm
            - github.com/quintet-chain/quintet/gas
            - github.com/quintet-chain/quintet/internal/bytelru
            - github.com/quintet-chain/quintet/internal/crypto/
            - github.com/quintet-chain/quintet/internal/custody/
            - github.com/quintet-chain/quintet/internal/fault
            - github.com/quintet-chain/quintet/internal/governance
            - github.com/quintet-chain/quintet/internal/node
            - github.com/quintet-chain/quintet/internal/privatefile
            - github.com/quintet-chain/quintet/internal/protocol
            - github.com/quintet-chain/quintet/internal/probe
            - github.com/quintet-chain/quintet/internal/source
            - github.com/quintet-chain/quintet/internal/store
            - github.com/quintet-chain/quintet/internal/wire
            - github.com/quintet-chain/quintet/ledger
            - github.com/quintet-chain/quintet/policy
            - github.com/quintet-chain/quintet/rholang
            - github.com/quintet-chain/quintet/vil
            - github.com/quintet-chain/quintet/zkvm
          deny:
            - {pkg: github.com/quintet-chain/quintet/, desc: "a node knows no client or application"}
        sdk:
          list-mode: lax
          files:
            - ${base-path}/client/**
            - ${base-path}/wallet/**
            - "!$test"
          allow:
            - github.com/quintet-chain/quintet/app/api
            - github.com/quintet-chain/quintet/client
            - github.com/quintet-chain/quintet/contracts
            - github.com/quintet-chain/quintet/filtervm
            - github.com/quintet-chain/quintet/gas
            - github.com/quintet-chain/quintet/internal/bytelru
            - github.com/quintet-chain/quintet/internal/crypto/
            - github.com/quintet-chain/quintet/internal/custody/record
            - github.com/quintet-chain/quintet/internal/custody/threshold
            - github.com/quintet-chain/quintet/internal/fault
            - github.com/quintet-chain/quintet/internal/privatefile
            - github.com/quintet-chain/quintet/internal/protocol
            - github.com/quintet-chain/quintet/internal/probe
            - github.com/quintet-chain/quintet/internal/source
            - github.com/quintet-chain/quintet/internal/store
            - github.com/quintet-chain/quintet/internal/wire
            - github.com/quintet-chain/quintet/ledger
            - github.com/quintet-chain/quintet/policy
            - github.com/quintet-chain/quintet/rholang
            - github.com/quintet-chain/quintet/vil
            - github.com/quintet-chain/quintet/wallet
            - github.com/quintet-chain/quintet/zkvm
          deny:
            - {pkg: github.com/quintet-chain/quintet/, desc: "the SDK reaches a node by RPC alone"}
        applications:
          files:
            - "$all"
            - "!${base-path}/cmd/**"
            - "!${base-path}/internal/testkit/**"
            - "!$test"
          deny:
            - {pkg: github.com/quintet-chain/quintet/cli$, desc: only the binary and tests import this}
            - {pkg: github.com/quintet-chain/quintet/internal/testkit, desc: only the binary and tests import this}
