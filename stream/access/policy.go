package access

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/netip"
	"sync"

	"golang.org/x/time/rate"
)

// Each address may present this many wrong tokens at once, then one a second.
const (
	guessBurst   = 20
	guessRate    = rate.Limit(1)
	maxAddresses = 4096
)

// The reasons why [Policy.Check] refuses.
var (
	ErrWrongToken = errors.New("the token is wrong")
	ErrGuessing   = errors.New("too many wrong tokens from this address; wait a few seconds")
)

// Policy maps tokens to roles. It is safe for concurrent use.
type Policy struct {
	control, view string
	proxies       []netip.Prefix

	mu      sync.Mutex
	guesses map[netip.Addr]*rate.Limiter
}

// NewPolicy reads the tokens for a server bound to an address. It refuses to
// leave one other than loopback open, unless the configuration says so.
func NewPolicy(config Config, bound netip.Addr) (*Policy, error) {
	control, view, err := config.tokens()
	if err != nil {
		return nil, err
	}
	proxies, err := parseProxies(config.TrustedProxies)
	if err != nil {
		return nil, err
	}
	p := &Policy{control: control, view: view, proxies: proxies, guesses: map[netip.Addr]*rate.Limiter{}}
	if p.Open() && !bound.IsLoopback() && !config.NoAuth {
		return nil, fmt.Errorf("%s is not a loopback address, so it needs a token (--token, a token file or %s), "+
			"or an explicit --no-auth; on a sink these are token, token-file and no-auth=true", bound, TokenVariable)
	}
	return p, nil
}

// Open reports that there is no token, so that every caller has [Control].
func (p *Policy) Open() bool { return p.control == "" && p.view == "" }

// Check returns the role of the token for which proves is true. The proof is a
// function because a caller may show a digest of the token and not the token.
func (p *Policy) Check(from netip.Addr, proves func(token string) bool) (Role, error) {
	if p.Open() {
		return Control, nil
	}
	from = from.Unmap()
	p.mu.Lock()
	defer p.mu.Unlock()
	limiter := p.guesses[from]
	switch {
	case limiter != nil && limiter.Tokens() < 1:
		return None, ErrGuessing
	case p.control != "" && proves(p.control):
		return Control, nil
	case p.view != "" && proves(p.view):
		return View, nil
	}
	if limiter == nil {
		if len(p.guesses) >= maxAddresses {
			clear(p.guesses)
		}
		limiter = rate.NewLimiter(guessRate, guessBurst)
		p.guesses[from] = limiter
	}
	limiter.Allow()
	return None, ErrWrongToken
}

// Presented is the proof of a caller that shows the token itself. It compares in constant time.
func Presented(shown string) func(token string) bool {
	got := sha256.Sum256([]byte(shown))
	return func(token string) bool {
		want := sha256.Sum256([]byte(token))
		return subtle.ConstantTimeCompare(got[:], want[:]) == 1
	}
}
