package cli

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/internal/node"
	"github.com/quintet-chain/quintet/internal/walletapi"
)

func (c *cli) serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "serve", Short: "Serve this home's keys over HTTP, to holders of its tokens", Args: argCount(0, 0),
		Long: "Serve the wallet API until Ctrl-C. A testnet does this by itself. Every request needs a token\n" +
			"from 'quintet token new'. Encrypted keys are opened with " + passphraseVariable + ".",
		Example: "  quintet serve\n  quintet serve --listen 0.0.0.0:8443 --tls-cert cert.pem --tls-key key.pem",
	}
	listen := cmd.Flags().String("listen", "127.0.0.1:26780", "`HOST:PORT` to listen on; beyond loopback it needs TLS")
	certFile := cmd.Flags().String("tls-cert", "", "PEM `FILE` with the certificate, whose names the API answers to")
	keyFile := cmd.Flags().String("tls-key", "", "PEM `FILE` with the certificate's key")
	origins := cmd.Flags().StringSlice("allow-origin", nil, "web origins whose pages may call the API, such as http://localhost:5173")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		choice, err := c.connection()
		if err != nil {
			return err
		}
		config := walletapi.Config{
			Home: c.home, Connect: c.client, Witness: choice.Witness,
			Passphrase: os.Getenv(passphraseVariable), MaxFee: c.maxFee, Origins: *origins,
			Logger: slog.New(slog.NewTextHandler(c.stderr, nil)),
		}
		if *certFile != "" {
			certificate, err := c.readCertificate(*certFile, *keyFile)
			if err != nil {
				return fmt.Errorf("--tls-cert and --tls-key: %w", err)
			}
			config.Certificate = &certificate
		}
		if err := config.Check(*listen); err != nil {
			return usageError(err)
		}
		listener, err := node.Listen(*listen)
		if err != nil {
			return err
		}
		server, err := walletapi.Start(listener, config)
		if err != nil {
			return err
		}
		c.warnOfIdleServer(cmd.Context())
		err = c.print(map[string]string{"wallet_api": server.URL}, func(w io.Writer) {
			fmt.Fprintf(w, "The wallet API for %s is at %s/v1, and describes itself in openapi.json.\nCtrl-C stops it.\n", c.home, server.URL)
		})
		if err == nil {
			<-cmd.Context().Done()
		}
		return errors.Join(err, server.Close())
	}
	return cmd
}

// warnOfIdleServer says why no request could succeed yet.
func (c *cli) warnOfIdleServer(ctx context.Context) {
	if tokens, _ := (walletapi.Tokens{Home: c.home}).List(); len(tokens) == 0 {
		c.warnf("this home has no token, so every request is refused; make one with 'quintet token new'")
	}
	node, err := c.client(ctx)
	if err == nil {
		_, err = node.Status(ctx)
	}
	if err != nil {
		c.warnf("requests will fail until a node answers: %v", err)
	}
}

func (c *cli) readCertificate(certFile, keyFile string) (tls.Certificate, error) {
	certificate, err := c.readFile(certFile)
	if err != nil {
		return tls.Certificate{}, err
	}
	key, err := c.readFile(keyFile)
	if err != nil {
		return tls.Certificate{}, err
	}
	return tls.X509KeyPair(certificate, key)
}
