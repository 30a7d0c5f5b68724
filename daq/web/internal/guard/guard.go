// Package guard decides whom the daemon answers: which Host names, which sites,
// and which tokens.
package guard

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"strings"

	"rigd/config"
)

// A Guard holds a lab's access rules. It is safe for concurrent use.
type Guard struct {
	accounts []account // none where the lab has no tokens
	tries    tries
	hosts    map[string]bool
	cookie   string
}

// New reads the tokens of a lab that is served on a listener's address.
func New(lab *config.Lab, listener net.Addr) (*Guard, error) {
	_, port, _ := net.SplitHostPort(listener.String())
	// Browsers keep cookies by host alone, and a computer may run two daemons.
	g := &Guard{hosts: map[string]bool{"localhost": true}, cookie: "rigd-" + port, tries: tries{from: map[string]*triesOfAddress{}}}
	var err error
	if g.accounts, err = readAccounts(lab); err != nil {
		return nil, err
	}
	if !g.HasTokens() && !config.IsLoopback(listener.String()) {
		return nil, fmt.Errorf("other computers can reach %s, so it needs a token; add token_env or token_file under [access]", listener)
	}
	names := append([]string{lab.Listen}, lab.Access.Hosts...)
	if own, err := os.Hostname(); err == nil {
		short, _, _ := strings.Cut(own, ".")
		for _, name := range []string{own, short, short + ".local"} {
			// Any computer on the network can answer for a name in .local, and then point it here.
			if g.HasTokens() || !strings.HasSuffix(hostName(name), ".local") {
				names = append(names, name)
			}
		}
	}
	for _, name := range names {
		g.hosts[hostName(name)] = true
	}
	delete(g.hosts, "")
	return g, nil
}

// hostName drops the port, brackets, capitals and final dot of a Host header.
func hostName(host string) string {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.TrimSuffix(strings.ToLower(strings.Trim(host, "[]")), ".")
}

// Check refuses a request that another site may have made a browser send.
// Links from elsewhere are let through to the pages, which change nothing.
func (g *Guard) Check(r *http.Request) error {
	if !g.knowsHost(r) {
		return fmt.Errorf("this daemon does not answer to the name %q; if the name is yours, add it to hosts under [access]", hostName(r.Host))
	}
	crossSite := errors.New("requests from the pages of other sites are refused")
	switch r.Header.Get("Sec-Fetch-Site") {
	case "same-origin":
		return nil
	case "same-site", "cross-site":
		if r.Method != http.MethodGet || r.Header.Get("Sec-Fetch-Dest") != "document" || strings.HasPrefix(r.URL.Path, "/api/") {
			return crossSite
		}
	}
	// Over plain HTTP to another computer, browsers send Origin alone.
	if origin := r.Header.Get("Origin"); origin != "" {
		if u, err := url.Parse(origin); err != nil || !strings.EqualFold(u.Host, r.Host) {
			return crossSite
		}
	}
	return nil
}

// knowsHost stops a foreign name that has been pointed at this computer.
func (g *Guard) knowsHost(r *http.Request) bool {
	name := hostName(r.Host)
	if g.hosts[name] {
		return true
	}
	ip, err := netip.ParseAddr(name)
	if err != nil {
		return false
	}
	local, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return ip.IsLoopback() || local != nil && local.AddrPort().Addr().Unmap().WithZone("") == ip.Unmap().WithZone("")
}
