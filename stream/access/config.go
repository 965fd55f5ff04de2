package access

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"unicode"

	"github.com/camtap/camtap/internal/textfile"
)

// The environment variables that supply tokens when nothing else does.
const (
	TokenVariable     = "CAMTAP_TOKEN"
	ViewTokenVariable = "CAMTAP_VIEW_TOKEN"
)

const maxTokenLength = 512

// Config says who may connect. Each token is taken from its field, else
// from the file, else from the environment.
type Config struct {
	// Token gives the Control role, and ViewToken the View role.
	Token, ViewToken string
	// TokenFile holds the token on its first line and, optionally, the view token on its second.
	TokenFile string
	// NoAuth allows serving beyond loopback with no token. A token that is set still applies.
	NoAuth bool
	// TrustedProxies lists, with commas, the addresses and CIDR prefixes of the HTTP proxies that may say who their caller is.
	TrustedProxies string
}

// String and GoString keep the tokens out of anything that prints a Config.
func (c Config) String() string { return "access.Config{…}" }

// GoString is String for the %#v verb.
func (c Config) GoString() string { return c.String() }

func (c Config) tokens() (control, view string, err error) {
	if c.TokenFile != "" {
		if control, view, err = readTokenFile(c.TokenFile); err != nil {
			return "", "", err
		}
	}
	control = cmp.Or(c.Token, control, strings.TrimSpace(os.Getenv(TokenVariable)))
	view = cmp.Or(c.ViewToken, view, strings.TrimSpace(os.Getenv(ViewTokenVariable)))
	if control != "" && control == view {
		return "", "", errors.New("the view token is the same as the token, so it would give control")
	}
	return control, view, cmp.Or(checkToken("token", control), checkToken("view token", view))
}

// checkToken refuses what a header cannot carry. It never quotes the token.
func checkToken(name, token string) error {
	switch {
	case len(token) > maxTokenLength:
		return fmt.Errorf("the %s is longer than %d bytes", name, maxTokenLength)
	case strings.ContainsFunc(token, unicode.IsControl) || token != strings.TrimSpace(token):
		return fmt.Errorf("the %s holds a control character, or a space at one end", name)
	}
	return nil
}

func readTokenFile(path string) (control, view string, err error) {
	text, err := textfile.ReadFile(path)
	if err != nil {
		return "", "", fmt.Errorf("cannot read the token file: %w", err)
	}
	var tokens []string
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, "# ") {
			tokens = append(tokens, line)
		}
	}
	switch len(tokens) {
	case 1:
		return tokens[0], "", nil
	case 2:
		return tokens[0], tokens[1], nil
	}
	return "", "", fmt.Errorf("the token file %s has %d lines; it needs the token, then optionally the view token", path, len(tokens))
}
