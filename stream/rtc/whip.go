package rtc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/pion/webrtc/v4"

	"github.com/camtap/camtap/stream"
)

const (
	offerTimeout  = 10 * time.Second
	deleteTimeout = time.Second
)

// Publish sends a feed to a WHIP endpoint until either ends or ctx does, and
// returns the cause. Package publish adds reconnecting. Of config, only Servers is used.
//
// In target, "user:password@" is sent as Basic authorisation, and "TOKEN@" or ":TOKEN@" as Bearer.
func Publish(ctx context.Context, feed *stream.Feed, target *url.URL, config ICE) error {
	servers, err := config.servers()
	if err != nil {
		return err
	}
	sps, _ := feed.ParameterSets()
	profile := profileOf(sps)
	if strings.HasPrefix(profile, "42") {
		profile = constrainedBaseline // the spelling that media servers list
	}
	const parameters = "level-asymmetry-allowed=1;packetization-mode=1;profile-level-id="
	p, err := newPeer(ctx, newSettings(), servers, h264Codec(96, parameters+profile))
	if err != nil {
		return err
	}
	defer p.close()
	offer, err := p.CreateOffer(nil)
	if err != nil {
		return err
	}
	text, err := p.describe(offer)
	if err != nil {
		return err
	}
	client := whipClient{target.User, &http.Client{Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true}}}
	answer, location, err := client.post(ctx, target, text)
	if err != nil {
		return err
	}
	if location != nil {
		defer client.delete(location, target)
	}
	if err := p.SetRemoteDescription(webrtc.SessionDescription{Type: webrtc.SDPTypeAnswer, SDP: answer}); err != nil {
		return fmt.Errorf("the server's answer does not accept H.264 of profile %s: %w", profile, err)
	}
	return p.run(feed.NewRelay(), feed.Warn)
}

type whipClient struct {
	user *url.Userinfo
	http *http.Client
}

func (c whipClient) post(ctx context.Context, target *url.URL, offer string) (answer string, location *url.URL, err error) {
	ctx, cancel := context.WithTimeout(ctx, offerTimeout)
	defer cancel()
	response, err := c.do(ctx, http.MethodPost, *target, offer)
	if err != nil {
		return "", nil, err
	}
	defer response.Body.Close()
	if code := response.StatusCode; code != http.StatusCreated && code != http.StatusOK {
		return "", nil, fmt.Errorf("the server answered %d %s", code, http.StatusText(code))
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxSDPSize))
	location, _ = response.Location() // without one there is nothing to delete
	return string(body), location, err
}

// delete ends the session, so that the server frees the path at once.
func (c whipClient) delete(location, target *url.URL) {
	if location.Hostname() != target.Hostname() || location.Scheme != target.Scheme {
		c.user = nil // the credentials are for the host that the user named
	}
	ctx, cancel := context.WithTimeout(context.Background(), deleteTimeout)
	defer cancel()
	if response, err := c.do(ctx, http.MethodDelete, *location, ""); err == nil {
		response.Body.Close()
	}
}

func (c whipClient) do(ctx context.Context, method string, address url.URL, body string) (*http.Response, error) {
	address.User = nil
	request, err := http.NewRequestWithContext(ctx, method, address.String(), strings.NewReader(body))
	if err != nil {
		return nil, errors.New("the address is not a valid URL")
	}
	if body != "" {
		request.Header.Set("Content-Type", sdpType)
	}
	name := c.user.Username()
	if password, _ := c.user.Password(); name != "" && password != "" {
		request.SetBasicAuth(name, password)
	} else if token := name + password; token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := c.http.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		err = failure.Err // without the URL, whose query may hold a key
	}
	return response, err
}
