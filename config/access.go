package config

import (
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"strings"
)

// A Secret says where a token is kept. A lab file never holds the token itself.
type Secret struct {
	Env  string
	File string
}

// IsSet reports whether the lab file names a place for the token.
func (s Secret) IsSet() bool { return s != Secret{} }

// Read returns the token, or "" where none is configured.
func (s Secret) Read() (string, error) {
	switch {
	case s.Env != "":
		token := strings.TrimSpace(os.Getenv(s.Env))
		if token == "" {
			return "", fmt.Errorf("the environment variable %s is empty; put the token in it", s.Env)
		}
		return token, nil
	case s.File != "":
		data, err := readFile(s.File)
		if err != nil {
			return "", fmt.Errorf("reading the token: %w", err)
		}
		text, err := decodeText(data)
		if text = strings.TrimSpace(text); err != nil || text == "" || strings.Contains(text, "\n") {
			return "", fmt.Errorf("%s must hold the token alone, on one line", s.File)
		}
		return text, nil
	}
	return "", nil
}

func (t *table) secret(name string) Secret {
	s := Secret{Env: t.text(name+"_env", ""), File: t.file(name+"_file", "")}
	if s.Env != "" && s.File != "" {
		t.fail(name+"_file", "give %s_env or %s_file, not both", name, name)
	}
	if _, ok := t.values[name]; ok && t.has(name) {
		t.fail(name, "a token does not belong in the lab file; use %s_env or %s_file", name, name)
	}
	return s
}

// Access says who may use the HTTP API and the pages.
type Access struct {
	Token       Secret // may do everything
	ViewerToken Secret // may only read
	// Hosts are the names, beside the machine's own, by which browsers reach it.
	Hosts             []string
	CertFile, KeyFile string // both set for TLS
}

// IsLoopback reports whether a "host:port" address is out of other computers' reach.
func IsLoopback(address string) bool {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return false
	}
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

func readAccess(t *table) Access {
	defer t.done()
	a := Access{
		Token:       t.secret("token"),
		ViewerToken: t.secret("viewer_token"),
		Hosts:       t.texts("hosts"),
		CertFile:    t.file("tls_cert", ""),
		KeyFile:     t.file("tls_key", ""),
	}
	if (a.CertFile == "") != (a.KeyFile == "") {
		t.fail("", "TLS needs both tls_cert and tls_key")
	}
	return a
}

// Influx says where runs are forwarded to, and read from.
type Influx struct {
	URL    string
	Org    string
	Bucket string // on InfluxDB 1.x, "database" or "database/retention-policy"
	Token  Secret
}

// CheckInfluxURL says what is wrong with the address of an InfluxDB server.
func CheckInfluxURL(address string) error {
	u, err := url.Parse(address)
	switch {
	case err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https":
		return fmt.Errorf(`the InfluxDB address must look like "http://127.0.0.1:8086"`)
	case u.User != nil || u.RawQuery != "":
		return fmt.Errorf(`the InfluxDB address may hold no password or query; give "user:password" as the token`)
	}
	return nil
}

func readInflux(t *table) *Influx {
	defer t.done()
	in := &Influx{
		URL:    t.text("url", ""),
		Org:    t.text("org", ""),
		Bucket: t.text("bucket", "rigd"),
		Token:  t.secret("token"),
	}
	if t.require("url", `"http://127.0.0.1:8086"`) {
		if err := CheckInfluxURL(in.URL); err != nil {
			t.fail("url", "%v", err)
		}
	}
	if in.Bucket == "" {
		t.fail("bucket", `"bucket" is empty; name one, such as "rigd"`)
	}
	return in
}
