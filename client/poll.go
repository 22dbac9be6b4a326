package client

import (
	"context"
	"time"
)

const (
	requestTimeout   = 30 * time.Second
	maxResponseBytes = 128 << 20
	// patience bounds a wait whose context has no deadline.
	patience       = 2 * time.Minute
	firstPause     = 10 * time.Millisecond
	longestPause   = 150 * time.Millisecond
	resendInterval = 5 * time.Second
	// outageGrace is how long a wait outlasts a node that stopped answering.
	outageGrace = 10 * time.Second
)

// poller spaces out the attempts of one wait.
type poller struct {
	ctx      context.Context
	deadline time.Time
	interval time.Duration
}

func newPoller(ctx context.Context) *poller {
	deadline, ok := ctx.Deadline()
	if !ok {
		deadline = time.Now().Add(patience)
	}
	return &poller{ctx, deadline, firstPause}
}

// pause sleeps, and reports whether there is time for another attempt.
func (p *poller) pause() bool {
	select {
	case <-p.ctx.Done():
		return false
	case <-time.After(p.interval):
		p.interval = min(p.interval*5/4, longestPause)
		return time.Now().Before(p.deadline)
	}
}

// cause says why pause returned false.
func (p *poller) cause() error {
	if err := p.ctx.Err(); err != nil {
		return err
	}
	return context.DeadlineExceeded
}
