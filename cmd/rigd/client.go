package main

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"time"

	"rigd/config"
)

var errNoDaemon = errors.New("no rigd daemon answers")

// call makes one request of the running daemon, and decodes its answer into out.
// With a nil body it is a GET. The path's parts go below /api/v1/.
func (a *app) call(ctx context.Context, body, out any, path ...string) error {
	lab, err := a.lab()
	if err != nil {
		return err
	}
	base := urlOf(lab, lab.Listen)
	if running, ok := addressOf(lab); ok {
		base = running.URL
	} else if _, noLab := a.labFile(); noLab != nil && a.dataDir != "" {
		// Whatever answers at the default address has another data folder.
		return fmt.Errorf("%w for %s; start one with \"rigd serve\"", errNoDaemon, a.dataDir)
	}
	target := base + "/api/v1"
	for _, part := range path {
		target += "/" + url.PathEscape(part)
	}
	method, payload := http.MethodGet, []byte(nil)
	if body != nil {
		method = http.MethodPost
		if payload, err = json.Marshal(body); err != nil {
			return err
		}
	}
	req, err := http.NewRequestWithContext(ctx, method, target, bytes.NewReader(payload))
	if err != nil {
		return err
	}
	req.Header.Set("Content-Type", "application/json")
	if token, err := clientToken(lab); err != nil {
		return err
	} else if token != "" {
		req.Header.Set("Authorization", "Bearer "+token)
	}

	transport := &http.Transport{DisableKeepAlives: true, TLSClientConfig: pinned(lab.Access)}
	client := &http.Client{Transport: transport, Timeout: 5 * time.Minute}
	if path[0] == "restore" { // its time grows with the bench's runs
		client.Timeout = 0
	}
	resp, err := client.Do(req)
	if op := new(net.OpError); errors.As(err, &op) && op.Op == "dial" && ctx.Err() == nil {
		return fmt.Errorf("%w at %s; start one with \"rigd serve\", or name its lab file (-c) or data folder (--data)", errNoDaemon, base)
	}
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	var refused struct{ Error string }
	if resp.StatusCode != http.StatusOK {
		out = &refused
	}
	if err := json.NewDecoder(resp.Body).Decode(out); err != nil || out == &refused && refused.Error == "" {
		return fmt.Errorf("%s answered %q, which is not how rigd answers; is another program listening there?", base, resp.Status)
	}
	if refused.Error != "" {
		return errors.New(refused.Error)
	}
	return nil
}

// tokenVariable holds a user's own token, which commands prefer in a lab with users.
const tokenVariable = "RIGD_USER_TOKEN"

func clientToken(lab *config.Lab) (string, error) {
	if len(lab.Users) > 0 && os.Getenv(tokenVariable) != "" {
		return config.Secret{Env: tokenVariable}.Read()
	}
	secret := lab.CommandToken()
	token, err := secret.Read()
	switch {
	case err == nil || len(lab.Users) == 0:
		return token, err
	case secret != lab.Access.Token && errors.Is(err, os.ErrNotExist):
		return "", nil // no daemon has run yet, which the request will find
	}
	return "", fmt.Errorf("%w; or put your own token in the environment variable %s", err, tokenVariable)
}

// pinned trusts exactly the lab's own certificate. The usual check would fail,
// since a certificate names the computer and commands reach it on loopback.
func pinned(access config.Access) *tls.Config {
	return &tls.Config{InsecureSkipVerify: true, VerifyConnection: func(state tls.ConnectionState) error {
		data, err := os.ReadFile(access.CertFile)
		if err != nil {
			return fmt.Errorf("reading tls_cert: %w", err)
		}
		for block, rest := pem.Decode(data); block != nil; block, rest = pem.Decode(rest) {
			if bytes.Equal(block.Bytes, state.PeerCertificates[0].Raw) {
				return nil
			}
		}
		return fmt.Errorf("the daemon's certificate is not the one in %s; restart the daemon if it was renewed", access.CertFile)
	}}
}
