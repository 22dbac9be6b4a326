package node

import (
	"context"
	"net"
	"net/http"
	"net/http/pprof"
)

// servePprof serves Go's profiles, but not the command line.
func servePprof(ctx context.Context, n *Node) error {
	address := n.Config.Pprof
	if address == "" {
		return nil
	}
	if host, _, _ := net.SplitHostPort(address); host != "localhost" && !net.ParseIP(host).IsLoopback() {
		n.Logger.Warn("pprof is not on loopback, and whoever reaches it can slow this node down", "pprof", address)
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /debug/pprof/", pprof.Index)
	mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	mux.HandleFunc("GET /debug/pprof/trace", pprof.Trace)
	return serve(ctx, "pprof", address, mux)
}
