package node

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/quintet-chain/quintet/contracts"
	"github.com/quintet-chain/quintet/contracts/dataset"
)

// serveMetrics uses a registry of its own, as several nodes may share a process.
func serveMetrics(ctx context.Context, n *Node) error {
	if n.Config.Metrics == "" {
		return nil
	}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(n.metrics(), promhttp.HandlerOpts{MaxRequestsInFlight: 4}))
	return serve(ctx, "metrics", n.Config.Metrics, mux)
}

// serve answers HTTP until the context ends.
func serve(ctx context.Context, what, address string, handler http.Handler) error {
	server := &http.Server{Addr: address, Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.ListenAndServe(); ctx.Err() == nil {
		return fmt.Errorf("serving %s: %w", what, err)
	}
	return nil
}

func (n *Node) metrics() *prometheus.Registry {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	counter := func(name, help string, read func() float64) {
		registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{Namespace: "quintet", Name: name, Help: help}, read))
	}
	gauge := func(name, help string, read func() float64) {
		registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Namespace: "quintet", Name: name, Help: help}, read))
	}
	stats, comet := n.App.Stats, n.comet.Load()
	counter("transactions_total", "Transactions in committed blocks.", func() float64 { return float64(stats().Committed) })
	counter("gas_used_total", "Gas used in committed blocks.", func() float64 { return float64(stats().GasUsed) })
	counter("job_gas_used_total", "Job gas charged in committed blocks.", func() float64 { return float64(stats().JobGasUsed) })
	counter("verified_total", "Transactions whose proof and signature passed.", func() float64 { return float64(stats().Verified) })
	counter("verify_cache_hits_total", "Verifications spared by the cache.", func() float64 { return float64(stats().CacheHits) })
	counter("verify_seconds_total", "Wall-clock time spent verifying.", func() float64 { return stats().Verifying.Seconds() })
	gauge("height", "The last stored block.", func() float64 { return float64(comet.BlockStore().Height()) })
	gauge("pool_transactions", "Transactions waiting for a block.", func() float64 { return float64(comet.Mempool().Size()) })
	gauge("peers", "Connected peers.", func() float64 { return float64(comet.Switch().Peers().Size()) })
	gauge("queued_jobs", "Encrypted jobs that wait or run.", n.queuedJobs)
	return registry
}

func (n *Node) queuedJobs() float64 {
	var queue []uint64
	err := n.App.Read(dataset.Name, func(state *contracts.Context) (err error) {
		queue, err = dataset.Reader(state.Get).Queue()
		return err
	})
	if err != nil {
		return math.NaN()
	}
	return float64(len(queue))
}
