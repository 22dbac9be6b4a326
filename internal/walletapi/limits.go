package walletapi

import "time"

const (
	// MaxBodyBytes holds the largest transaction's arguments in hexadecimal.
	MaxBodyBytes = 4 << 20
	// MaxInFlight bounds one token's requests and streams at a time.
	MaxInFlight = 128
	// RequestsPerSecond bounds one token's rate, after a burst of as many. The
	// requests without a valid token share one such allowance.
	RequestsPerSecond = 1000

	// maxBodyValues bounds memory: decoded and checked, a value of two bytes takes hundreds.
	maxBodyValues = 1 << 18
	// maxHeldBytes bounds the bodies of one token's open requests. Decoding takes
	// about eight times as much, with valueBytes counted for each JSON value.
	maxHeldBytes = 32 << 20
	valueBytes   = 64

	maxConnections = 2048
	maxHeaderBytes = 16 << 10
	headerTimeout  = 10 * time.Second
	answerTimeout  = 15 * time.Minute

	streamPause     = 200 * time.Millisecond
	streamHeartbeat = 15 * time.Second
)
