package rho

import (
	"encoding/hex"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/contracts"
)

// DescribeCall implements [contracts.Describer].
func (contract) DescribeCall(method string, args []byte) (details []contracts.Detail) {
	r, err := open(args)
	if err != nil || method != methodDeploy {
		return nil
	}
	sealingKey, text := r.Array32(), string(r.Rest())
	if finish(r) != nil {
		return nil
	}
	if sealingKey != [32]byte{} {
		details = append(details, contracts.Detail{Label: "Sealing key", Text: hex.EncodeToString(sealingKey[:])})
	}
	return append(details, contracts.Detail{Label: "Program", Text: text, Kind: contracts.DetailListing})
}

// DescribeResult implements [contracts.Describer].
func (contract) DescribeResult(_ string, returned []byte) []contracts.Detail {
	output, err := DecodeOutput(returned)
	if err != nil {
		return nil
	}
	details := []contracts.Detail{{Label: "Communications", Text: strconv.FormatUint(output.Events, 10)}}
	if len(output.Returned) > 0 {
		details = append(details, contracts.Detail{Label: "Returned", Text: strings.Join(output.Returned, ", ")})
	}
	if lines := slices.Concat(output.Stdout, output.Stderr); len(lines) > 0 {
		details = append(details, contracts.Detail{Label: "Printed", Text: strings.Join(lines, "\n"), Kind: contracts.DetailListing})
	}
	for _, job := range output.Jobs {
		details = append(details, contracts.Detail{Label: "Job", Text: strconv.FormatUint(job, 10), Kind: contracts.DetailJob})
	}
	return details
}
