package node

import (
	"context"
	"fmt"
	"log/slog"
	"strings"

	cmtlog "github.com/cometbft/cometbft/libs/log"
)

// cometLogger sends CometBFT's log to the node's. Its Info lines come many to a
// block, so they count as debugging.
type cometLogger struct {
	logger *slog.Logger
	node   *Node
}

func (l cometLogger) Debug(message string, keyvals ...any) {
	l.logger.Log(context.Background(), slog.LevelDebug-4, message, keyvals...)
}

func (l cometLogger) Info(message string, keyvals ...any) { l.logger.Debug(message, keyvals...) }
func (l cometLogger) Warn(message string, keyvals ...any) { l.logger.Warn(message, keyvals...) }

// After logging one of these, CometBFT leaves the process running, but idle or
// losing data.
var fatalLines = map[string]string{
	"CONSENSUS FAILURE":                "consensus stopped",
	"Periodic WAL flush failed":        "writing the consensus log failed",
	"State sync failed":                "state sync failed",
	"Failed to bootstrap node":         "state sync failed",
	"Failed to store last seen commit": "state sync failed",
	"failed to index block":            "indexing failed",
}

// Error also stops the node if the line is fatal.
func (l cometLogger) Error(message string, keyvals ...any) {
	// Both lines come after the block's commit has been verified, so no peer can cause them.
	if message == "Error in validation" || strings.HasPrefix(message, "CONSENSUS FAILURE") {
		if cause := explainVersion(l.node.Home, valueOf("err", keyvals)); cause != nil {
			l.node.halt(cause)
			return
		}
	}
	for prefix, what := range fatalLines {
		if !strings.HasPrefix(message, prefix) {
			continue
		}
		cause := fmt.Errorf("%s: %v", what, valueOf("err", keyvals))
		if !isDiskFull(cause) { // which needs no stack trace
			l.logger.Error(message, keyvals...)
		}
		l.node.halt(cause)
		return
	}
	if l.node.ctx.Err() != nil {
		l.logger.Debug(message, keyvals...) // it reports its own orderly shutdown as errors
		return
	}
	l.logger.Error(message, keyvals...)
}

func valueOf(key string, keyvals []any) string {
	for i := 0; i+1 < len(keyvals); i += 2 {
		if keyvals[i] == key {
			return fmt.Sprint(keyvals[i+1])
		}
	}
	return "no cause given"
}

func (l cometLogger) With(keyvals ...any) cmtlog.Logger {
	return cometLogger{l.logger.With(keyvals...), l.node}
}
