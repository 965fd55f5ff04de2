package serve

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/netip"
	"sync"
	"time"
)

// reloadInterval is how long a certificate is used before its files are read again.
const reloadInterval = time.Minute

// KeyPair names the PEM files of a certificate and its key. Its zero value means no TLS.
type KeyPair struct{ Cert, Key string }

// Enabled reports whether TLS is asked for.
func (k KeyPair) Enabled() bool { return k != KeyPair{} }

// Agrees checks that a stream may join the server at an address, which uses other.
func (k KeyPair) Agrees(other KeyPair, at netip.AddrPort) error {
	if k != other {
		return fmt.Errorf("streams that share %s must have the same TLS certificate and key", at)
	}
	return nil
}

// Config loads the pair, or returns nil if TLS is off. Renewed files are taken up without a restart.
func (k KeyPair) Config() (*tls.Config, error) {
	if !k.Enabled() {
		return nil, nil
	}
	if k.Cert == "" || k.Key == "" {
		return nil, errors.New("TLS needs both tls-cert and tls-key")
	}
	current, err := tls.LoadX509KeyPair(k.Cert, k.Key)
	if err != nil {
		return nil, fmt.Errorf("cannot load the TLS certificate %s with the key %s: %w", k.Cert, k.Key, err)
	}
	var mu sync.Mutex
	loaded := time.Now()
	get := func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
		mu.Lock()
		defer mu.Unlock()
		if time.Since(loaded) > reloadInterval {
			loaded = time.Now()
			// In mid-renewal the files may not match; the old pair then serves another minute.
			if renewed, err := tls.LoadX509KeyPair(k.Cert, k.Key); err == nil {
				current = renewed
			}
		}
		return new(current), nil
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: get}, nil
}
