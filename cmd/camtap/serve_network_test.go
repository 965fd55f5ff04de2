package main

import (
	"net"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"testing"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const debianPython = "/usr/bin/python3"

// startOnUsualPorts is for a test in a namespace of its own.
func startOnUsualPorts(t *testing.T, flags string) {
	testenv.Start(t, testenv.CamtapCommand(t, strings.Fields("serve --camera sd16b "+flags)...)).Await(`Viewer +\S+\n`)
}

func expectFrames(t *testing.T, url string, options st.Options) {
	t.Helper()
	client := st.Must(st.Play(url, options))(t)
	defer client.Close()
	testenv.Eventually(t, "frames from "+url, func() bool { return client.Counts().Frames >= 3 })
}

// fromAnotherHost keeps a WHEP client from the candidate at its own address, where even a port on loopback would hear it.
func fromAnotherHost(token string) st.Options {
	return st.Options{Token: token, From: st.OtherAddress, EditAnswer: func(answer string) string {
		return strings.ReplaceAll(answer, st.OtherAddress, st.OwnAddress)
	}}
}

func TestServeOnEveryAddress(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	startOnUsualPorts(t, "--http :8889 --rtsp :8554 --no-auth")
	// A player asks 127.0.0.2 from 127.0.0.1, and takes no UDP from another address than the one that it asked.
	expectFrames(t, "rtsp://127.0.0.2:8554/live", st.Options{})
	for _, address := range []string{"10.78.0.1", "fd77::1"} {
		st.AddAddress(t, address)
		expectFrames(t, "http://"+net.JoinHostPort(address, "8889")+"/whep", st.Options{From: address})
		for _, tcp := range []bool{false, true} {
			expectFrames(t, "rtsp://"+net.JoinHostPort(address, "8554")+"/live", st.Options{TCP: tcp})
		}
	}
}

func TestServeWithAnICEAddress(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	startOnUsualPorts(t, "--ice-address "+st.OwnAddress)
	expectFrames(t, "http://127.0.0.1:8889/whep", fromAnotherHost(""))
}

func TestWebRTCBinPlaysFromTheDefaultServer(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	startOnUsualPorts(t, "")
	for _, offer := range []string{"none video", "none audio video", "max-bundle audio video"} {
		args := slices.Concat([]string{"testdata/webrtcbin.py", "http://127.0.0.1:8889/whep"}, strings.Fields(offer))
		player := testenv.Start(t, exec.Command(testenv.Need(t, debianPython), args...))
		player.Await(`frame 5: \d+x\d+\n`)
		_ = player.Cmd.Process.Kill()
	}
}

func TestClientsThatWaitForABasicChallenge(t *testing.T) {
	server := testenv.Start(t, serveCommand(t, "--camera", "sd16b", "--token", "secret"))
	snapshot := server.Await(`Viewer +(\S+)\n`) + "api/snapshot.png"
	testenv.Eventually(t, "a picture", func() bool {
		return st.Must(st.Request(http.MethodGet, snapshot+"?token=secret", ""))(t).Status == http.StatusOK
	})
	const urllib = `import sys, urllib.request as u
passwords = u.HTTPPasswordMgrWithDefaultRealm()
passwords.add_password(None, sys.argv[1], "me", "secret")
u.build_opener(u.ProxyHandler({}), u.HTTPBasicAuthHandler(passwords)).open(sys.argv[1]).read()`
	withPassword := strings.Replace(snapshot, "//", "//me:secret@", 1)
	for program, args := range map[string][]string{
		"wget":       {"--no-proxy", "--no-hsts", "-O", "-", withPassword},
		"ffprobe":    {"-http_proxy", "", withPassword},
		debianPython: {"-c", urllib, snapshot},
	} {
		if result := testenv.Run(t, exec.Command(testenv.Need(t, program), args...)); result.Status != 0 {
			t.Errorf("%s: %s", program, result.Stderr)
		}
	}
}
