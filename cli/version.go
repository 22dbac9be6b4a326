package cli

import (
	"fmt"
	"io"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/abci"
	"github.com/quintet-chain/quintet/app/api"
	"github.com/quintet-chain/quintet/internal/store"
	"github.com/quintet-chain/quintet/zkvm"
)

// release is set by 'make dist'; other builds go by what Go recorded.
var release string

func version() string {
	if info, ok := debug.ReadBuildInfo(); release == "" && ok {
		return info.Main.Version
	}
	return release
}

func (c *cli) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the release and the formats that it reads",
		Example: "  quintet version --json",
		Args:    argCount(0, 0),
		RunE: func(*cobra.Command, []string) error {
			result := struct {
				Version     string `json:"version"`
				Go          string `json:"go"`
				Platform    string `json:"platform"`
				Protocol    int    `json:"protocol"`
				Transaction int    `json:"transaction_format"`
				Genesis     int    `json:"genesis_format"`
				Database    int    `json:"database_format"`
			}{version(), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH, abci.AppVersion, zkvm.Version, api.GenesisVersion, store.FormatVersion}
			return c.print(result, func(w io.Writer) {
				fmt.Fprintf(w, "quintet %s, %s %s\nprotocol %d; formats: transaction %d, genesis %d, database %d\n",
					result.Version, result.Go, result.Platform, result.Protocol, result.Transaction, result.Genesis, result.Database)
			})
		},
	}
}
