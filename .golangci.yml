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
    # Imports point one way; docs/architecture.md has the picture.
    depguard:
      rules:
        gas:
          files: ["${base-path}/gas/*.go", "!$test"]
          deny:
            - {pkg: github.com/quintet-chain, desc: gas imports nothing of ours}
        vms:
          files: ["${base-path}/zkvm/**", "${base-path}/vil/**", "${base-path}/filtervm/**", "${base-path}/policy/**", "${base-path}/rholang/**", "!$test"]
          deny:
            - {pkg: github.com/quintet-chain/quintet/ledger, desc: a VM works without a chain}
            - {pkg: github.com/quintet-chain/quintet/contracts, desc: a VM works without a chain}
            - {pkg: github.com/quintet-chain/quintet/internal/store, desc: a VM works without a chain}
        state-machine:
          files: ["${base-path}/zkvm/**", "${base-path}/vil/**", "${base-path}/filtervm/**", "${base-path}/policy/**", "${base-path}/rholang/**", "${base-path}/ledger/**", "${base-path}/contracts/**", "${base-path}/app/*.go", "${base-path}/internal/store/**", "!$test"]
          deny:
            - {pkg: github.com/cometbft/cometbft, desc: only abci and the layers above it know CometBFT}
            - {pkg: github.com/quintet-chain/quintet/app$, desc: imports point down}
            - {pkg: github.com/quintet-chain/quintet/abci, desc: imports point down}
            - {pkg: github.com/quintet-chain/quintet/client, desc: imports point down}
            - {pkg: github.com/quintet-chain/quintet/wallet, desc: imports point down}
            - {pkg: github.com/quintet-chain/quintet/testnet, desc: imports point down}
        adapter:
          files: ["${base-path}/abci/*.go", "!$test"]
          deny:
            - {pkg: github.com/quintet-chain/quintet/client, desc: imports point down}
            - {pkg: github.com/quintet-chain/quintet/wallet, desc: imports point down}
            - {pkg: github.com/quintet-chain/quintet/testnet, desc: imports point down}
