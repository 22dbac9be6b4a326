package explorer

import (
	"fmt"

	"github.com/quintet-chain/quintet/internal/txview"
	"github.com/quintet-chain/quintet/zkvm"
)

// program is a committed transaction, run again for its log.
type program struct {
	*txview.Tx
	parsed *zkvm.Tx
}

func (v *visit) run(raw []byte) (*program, error) {
	parsed, err := zkvm.ParseTx(raw)
	if err != nil {
		return nil, err
	}
	result, _, err := zkvm.Run(parsed, zkvm.Options{ChainID: v.ChainID, Schedule: v.status.Params.Prices})
	if err != nil {
		return nil, err
	}
	tx, err := txview.Read(result)
	return &program{tx, parsed}, err
}

// summary says in a few words what the transaction does, and in which VM.
func (p *program) summary() (machine, text string) {
	if len(p.Calls) > 0 {
		first := p.Calls[0]
		if text = first.Contract + "." + first.Method; len(p.Calls) > 1 {
			text += fmt.Sprintf(" +%d", len(p.Calls)-1)
		}
		return machineOf(first.Contract), text
	}
	for _, entry := range p.Log {
		switch entry.(type) {
		case *zkvm.Issue:
			return "zkvm", "issuance"
		case *zkvm.Import:
			return "zkvm", "import"
		case *zkvm.Export:
			return "zkvm", "export"
		}
	}
	return "zkvm", fmt.Sprintf("transfer %d → %d", len(p.Effects.Inputs), len(p.Effects.Outputs))
}

// machineOf names the colour of a contract, or of a family of priced operations.
func machineOf(name string) string {
	switch name {
	case "zkvm", "policy":
		return name
	case "vault", "vil":
		return "vil"
	case "dataset", "filter":
		return "filter"
	case "rho", "rholang":
		return "rholang"
	}
	return "chain"
}
