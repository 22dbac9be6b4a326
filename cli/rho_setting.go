package cli

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/devchain"
	"github.com/quintet-chain/quintet/internal/explorer/faucet"
	"github.com/quintet-chain/quintet/wallet"
	"github.com/quintet-chain/quintet/zkvm"
)

// rhoSetting is who makes an offline deploy, and when.
type rhoSetting struct {
	deployer contracts.Key
	time     time.Time
}

type rhoSettingFlags struct{ deployers, times []string }

func (f *rhoSettingFlags) bind(cmd *cobra.Command) {
	cmd.Flags().StringSliceVar(&f.deployers, "deployer", nil, "the `KEY` or address behind the deployerId; one for all files, or one for each")
	cmd.Flags().StringSliceVar(&f.times, "time", nil, "the block's `TIME`, as 2026-03-01T12:00:00Z, a date or Unix seconds; one for all files, or one for each")
}

// rhoOfflineKey is the default deployer. It is a real key, so that it can be paid.
func rhoOfflineKey() contracts.Key {
	return contracts.Key(zkvm.SecretKey(sha256.Sum256([]byte("offline"))).Predicate())
}

func (c *cli) rhoSettings(f rhoSettingFlags, files int) ([]rhoSetting, error) {
	deployers, deployerErr := forEachFile("deployer", f.deployers, files, rhoOfflineKey(), c.rhoDeployer)
	times, timeErr := forEachFile("time", f.times, files, time.Unix(0, 0), parseBlockTime)
	if err := errors.Join(deployerErr, timeErr); err != nil {
		return nil, err
	}
	settings := make([]rhoSetting, files)
	for i := range settings {
		settings[i] = rhoSetting{deployers[i], times[i]}
	}
	if !slices.IsSortedFunc(times, time.Time.Compare) {
		c.warnf("--time goes back from one file to the next, which a chain's clock never does")
	}
	return settings, nil
}

// forEachFile reads a flag that is given never, once, or once for each file.
func forEachFile[T any](flag string, given []string, files int, otherwise T, parse func(string) (T, error)) (values []T, err error) {
	if len(given) > 1 && len(given) != files {
		return nil, usageError(fmt.Errorf("--%s has %d values for %d files; give one for all, or one for each", flag, len(given), files))
	}
	for i := range files {
		if i < len(given) {
			if otherwise, err = parse(given[i]); err != nil {
				return nil, fmt.Errorf("--%s: %w", flag, err)
			}
		}
		values = append(values, otherwise)
	}
	return values, nil
}

// rhoDeployer knows alice, bob and carol even in a home without keys.
func (c *cli) rhoDeployer(text string) (contracts.Key, error) {
	key, err := c.identity(text)
	if errors.Is(err, wallet.ErrNoKey) && slices.Contains(faucet.TestKeys, text) {
		return devchain.Key(text).Identity(), nil
	}
	return key, err
}

// parseBlockTime drops fractions of a second, as a chain does.
func parseBlockTime(text string) (time.Time, error) {
	const lastSecond = 253_402_300_799 // of the year 9999
	seconds, err := strconv.ParseInt(text, 10, 64)
	for _, layout := range []string{time.RFC3339, time.DateOnly, time.DateTime, "2006-01-02T15:04:05"} {
		if at, failure := time.Parse(layout, text); failure == nil {
			seconds, err = at.Unix(), nil
		}
	}
	if err != nil || seconds < 0 || seconds > lastSecond {
		return time.Time{}, usageError(fmt.Errorf("%.40q is not a time from 1970 to 9999, such as 2026-03-01T12:00:00Z, 2026-03-01 or 1772366400 (seconds, not milliseconds)", text))
	}
	return time.Unix(seconds, 0), nil
}
