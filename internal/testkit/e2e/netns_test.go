package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/quintet-chain/quintet/client"
	"github.com/quintet-chain/quintet/internal/node"
)

// lab names a set of network namespaces with no route to anything else. Each
// host has one. The hub has two switches, west and east, with two hosts each and
// a trunk between them; the test itself runs there, on the west switch.
type lab string

const labHosts = 4

func (l lab) hub() string       { return string(l) + "-hub" }
func (l lab) host(i int) string { return fmt.Sprint(l, "-", i) }
func labAddress(i int) string   { return fmt.Sprint("192.0.2.", i+1) }

func ip(t *testing.T, format string, args ...any) {
	t.Helper()
	line := fmt.Sprintf(format, args...)
	if out, err := exec.Command("ip", strings.Fields(line)...).CombinedOutput(); err != nil {
		t.Fatalf("ip %s: %v: %s", line, err, out)
	}
}

func (l lab) build(t *testing.T) {
	create := func(namespace string) {
		ip(t, "netns add %s", namespace)
		t.Cleanup(func() { ip(t, "netns delete %s", namespace) })
		ip(t, "-n %s link set dev lo up", namespace)
	}
	hub, switches := l.hub(), []string{"west", "east"}
	create(hub)
	ip(t, "-n %s link add name trunk-west type veth peer name trunk-east", hub)
	for _, name := range switches {
		ip(t, "-n %s link add name %s up type bridge", hub, name)
		ip(t, "-n %s link set dev trunk-%s master %[2]s up", hub, name)
	}
	ip(t, "-n %s address add %s/24 dev west", hub, labAddress(labHosts))
	for i := range labHosts {
		create(l.host(i))
		ip(t, "-n %s link add name port%d type veth peer name eth0 netns %s", hub, i, l.host(i))
		ip(t, "-n %s link set dev port%d master %s up", hub, i, switches[i/2])
		ip(t, "-n %s address add %s/24 dev eth0", l.host(i), labAddress(i))
		ip(t, "-n %s link set dev eth0 up", l.host(i))
	}
}

func TestAcrossNetworkNamespaces(t *testing.T) {
	switch name := os.Getenv("QUINTET_NETNS"); name {
	case "":
		t.Skip("it needs root and iproute2; run 'make test-netns'")
	case "1":
		l := lab(fmt.Sprint("quintet", os.Getpid()))
		l.build(t)
		inside := exec.CommandContext(t.Context(), "ip", "netns", "exec", l.hub(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		inside.Env = append(os.Environ(), "QUINTET_NETNS="+string(l), "QUINTET_BINARY="+binary, "NO_PROXY=*")
		out, err := inside.CombinedOutput()
		t.Logf("in the hub:\n%s", out)
		must(t, err)
	default:
		lab(name).test(t)
	}
}

func (l lab) test(t *testing.T) {
	var hosts []string
	for i := range labHosts {
		hosts = append(hosts, labAddress(i))
	}
	c := newClusterOn(t, hosts)
	for i, m := range c.nodes {
		m.prefix = []string{"ip", "netns", "exec", l.host(i)}
		if i < labHosts-1 {
			m.configure(t, func(config *node.Config) { config.RPC, config.Metrics = hosts[i]+":26657", hosts[i]+":26660" })
		}
	}
	c.launch(t)
	c.do(t, c.load.Round)
	runParts(t,
		part{"RPC stays on loopback unless asked", func(t *testing.T) {
			eventually(t, "the last host reaches its own node", func() bool {
				return exec.Command("ip", "netns", "exec", l.host(labHosts-1), binary, "balance", "bob", "--home", c.home, "--node", "127.0.0.1:26657").Run() == nil
			})
			user{t: t, home: c.home}.fails(client.ErrUnreachable.Error(), "balance", "bob", "--node", hosts[labHosts-1]+":26657")
		}},
		part{"one host is cut off", func(t *testing.T) {
			ip(t, "-n %s link set dev port2 down", l.hub())
			c.do(t, c.load.Step, c.load.LargeStep)
			ip(t, "-n %s link set dev port2 up", l.hub())
			c.verify(t, 0, c.nodes[2])
		}},
		part{"the network splits in two and heals", func(t *testing.T) {
			ip(t, "-n %s link set dev trunk-west down", l.hub())
			pending := c.expectStall(t)
			if os.Getenv("QUINTET_LONG") != "" {
				eventually(t, "the connections time out", func() bool { return c.nodes[0].metric(t, "peers") == 1 })
			}
			ip(t, "-n %s link set dev trunk-west up", l.hub())
			pending.wait(t)
			c.verify(t, 0, c.nodes[:labHosts-1]...)
		}},
	)
}
