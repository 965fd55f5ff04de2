package streamtest

// Crowd is 100 RTSP viewers, a quarter of them on UDP, and 20 WebRTC viewers.
type Crowd struct {
	// Every tenth viewer is in ToFreeze, and the rest in Healthy.
	Healthy, ToFreeze []*Client
}

// ConnectCrowd connects a crowd. If onFrame is not nil, it gives the receiver for each healthy viewer in turn.
func ConnectCrowd(rtspURL, whepURL string, onFrame func() func(Frame)) (*Crowd, error) {
	c := &Crowd{}
	for i := range 120 {
		url, group, options := rtspURL, &c.ToFreeze, Options{TCP: i < 100 && i%4 != 1}
		if i >= 100 {
			url = whepURL
		}
		if i%10 != 0 {
			group = &c.Healthy
			if onFrame != nil {
				options.OnFrame = onFrame()
			}
		}
		client, err := Play(url, options)
		if err != nil {
			c.Close()
			return nil, err
		}
		*group = append(*group, client)
	}
	return c, nil
}

// Close hangs up every viewer.
func (c *Crowd) Close() {
	for _, client := range append(c.ToFreeze, c.Healthy...) {
		client.Close()
	}
}
