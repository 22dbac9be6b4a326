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

// After logging one of these, CometBFT leaves the process running but idle.
var fatalLines = map[string]string{"CONSENSUS FAILURE": "consensus stopped", "State sync failed": "state sync failed"}

// Error also stops the node if the line is fatal.
func (l cometLogger) Error(message string, keyvals ...any) {
	if l.node.ctx.Err() != nil {
		l.logger.Debug(message, keyvals...) // it reports its own orderly shutdown as errors
		return
	}
	l.logger.Error(message, keyvals...)
	for prefix, what := range fatalLines {
		if strings.HasPrefix(message, prefix) && len(keyvals) >= 2 {
			l.node.halt(fmt.Errorf("%s: %v", what, keyvals[1]))
		}
	}
}

func (l cometLogger) With(keyvals ...any) cmtlog.Logger {
	return cometLogger{l.logger.With(keyvals...), l.node}
}
