package node

import (
	"fmt"
	"net"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// MembersOnHosts lays out one validator for each host or host:port, with homes
// in dir. P2P listens on the host's IP address, or for a name on all
// interfaces; every other setting is the config's.
func MembersOnHosts(dir string, hosts []string, config Config) ([]Member, error) {
	_, defaultPort, _ := net.SplitHostPort(DefaultConfig().P2P)
	var members []Member
	for i, given := range hosts {
		host, port, err := net.SplitHostPort(strings.TrimSpace(given))
		if err != nil {
			host, port = strings.TrimSpace(given), defaultPort
		}
		if _, err := strconv.ParseUint(port, 10, 16); err != nil || host == "" || strings.ContainsAny(host, "/@ ") {
			return nil, fmt.Errorf("%q is not a host or host:port", given)
		}
		name := "node" + strconv.Itoa(i)
		member := Member{Home: filepath.Join(dir, name), Config: config, Address: net.JoinHostPort(host, port)}
		if slices.ContainsFunc(members, func(m Member) bool { return m.Address == member.Address }) {
			return nil, fmt.Errorf("%s is listed twice", member.Address)
		}
		member.Config.Moniker, member.Config.P2P = name, member.Address
		if net.ParseIP(host) == nil {
			member.Config.P2P = net.JoinHostPort("0.0.0.0", port)
		}
		members = append(members, member)
	}
	return members, nil
}
