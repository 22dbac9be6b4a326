.PHONY: race-rholang

# The concurrent tuple space and the parallel machine, under the race detector.
race-rholang:
	CGO_ENABLED=1 go test -race ./rholang/... ./examples/rholang
