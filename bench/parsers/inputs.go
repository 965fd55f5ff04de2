package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const (
	rowBytes, frameRows = 1280, 512
	ownFrames           = "rawparse width=640 height=512"
	stockFrames         = "rawvideoparse width=640 height=512 framerate=50/1"
)

// inputsTable compares the ways in for bare frames with the stock elements' ways.
func inputsTable(dir string) (table, error) {
	t := table{
		"Processor time for a bare 640 × 512 frame of 16 bits. A datagram holds one row behind its number; the stock elements do not read the number.",
		"| input | ms a frame | stock elements, ms | ratio | datagrams lost | lost by the stock elements |",
	}
	path, frames := filepath.Join(dir, "bare"), make([]byte, 50*rowBytes*frameRows)
	_, _ = rand.NewChaCha8([32]byte{}).Read(frames)
	err := errors.Join(
		os.WriteFile(path, frames, 0o600),
		t.add("a file of `gray16le`", fileCosts(path, ownFrames, stockFrames+" format=gray16-le")),
		t.add("a file of `gray16be`", fileCosts(path, ownFrames+" pixels=gray16be", stockFrames+" format=gray16-be ! videoconvert ! video/x-raw,format=GRAY16_LE")),
		t.add("UDP at 40 MB/s", udpCosts(40e6)),
		t.add("UDP at 120 MB/s", udpCosts(120e6)),
	)
	return t, err
}

func comparison(own, stock time.Duration, frames int) []string {
	each := func(spent time.Duration) string { return fmt.Sprintf("%.3f", 1000*spent.Seconds()/float64(frames)) }
	return []string{each(own), each(stock), fmt.Sprintf("%.2f", float64(own)/float64(stock))}
}

func fileCosts(path, own, stock string) func() ([]string, error) {
	return func() ([]string, error) {
		const repeats = 100
		with := func(elements string) job {
			return job{path: path, repeats: repeats, block: largeBlock, element: strings.Fields(elements)}
		}
		costs, err := leastCosts(with(own), with(stock))
		if err != nil {
			return nil, err
		}
		return append(comparison(costs[0].cpu, costs[1].cpu, 50*repeats), "", ""), nil
	}
}

func udpCosts(rate float64) func() ([]string, error) {
	return func() ([]string, error) {
		length := 20 * time.Second
		if *quick {
			length = 4 * time.Second
		}
		rows := int(rate * length.Seconds() / rowBytes)
		own, ownLost, ownErr := receive("capturesrc location=udp://127.0.0.1:%d packet-counter=0:2:be packet-range=0-511 ! "+ownFrames, rate, rows)
		stock, stockLost, stockErr := receive("udpsrc address=127.0.0.1 port=%d buffer-size=8388608 ! "+stockFrames+
			" format=gray16-le plane-strides=<1282> frame-size=656384", rate, rows)
		return append(comparison(own, stock, rows/frameRows), fmt.Sprintf("%s of %d", ownLost, rows), stockLost), errors.Join(ownErr, stockErr)
	}
}

// receive sends rows to a pipeline, and returns its processor time and the kernel's count of drops.
func receive(pipeline string, rate float64, rows int) (cpu time.Duration, dropped string, err error) {
	free, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return 0, "", err
	}
	address := free.LocalAddr().(*net.UDPAddr)
	free.Close()
	var output bytes.Buffer
	cmd := exec.Command("gst-launch-1.0", strings.Fields("-q "+fmt.Sprintf(pipeline, address.Port)+" ! fakesink")...)
	cmd.Stdout, cmd.Stderr = &output, &output
	if err := cmd.Start(); err != nil {
		return 0, "", err
	}
	for start := time.Now(); dropsAt(address.Port) == "" && time.Since(start) < time.Minute; {
		time.Sleep(100 * time.Millisecond)
	}
	time.Sleep(time.Second) // from binding to playing
	err = sendRows(address, rate, rows)
	dropped = dropsAt(address.Port)
	if err = errors.Join(err, cmd.Process.Signal(os.Interrupt), cmd.Wait()); err != nil {
		return 0, "", fmt.Errorf("%w: %s", err, output.String())
	}
	return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), dropped, nil
}

func sendRows(to *net.UDPAddr, rate float64, rows int) error {
	sender, err := net.DialUDP("udp", nil, to)
	if err != nil {
		return err
	}
	defer sender.Close()
	datagram, start := make([]byte, 2+rowBytes), time.Now()
	for row := range rows {
		time.Sleep(time.Until(start.Add(time.Duration(float64(row) * rowBytes / rate * float64(time.Second)))))
		binary.BigEndian.PutUint16(datagram, uint16(row%frameRows))
		if _, err := sender.Write(datagram); err != nil {
			return err
		}
	}
	return nil
}

// dropsAt returns the kernel's count of drops for the socket on a port, or "" if there is none.
func dropsAt(port int) string {
	sockets, _ := os.ReadFile("/proc/net/udp")
	for line := range strings.Lines(string(sockets)) {
		if fields := strings.Fields(line); strings.HasSuffix(fields[1], fmt.Sprintf(":%04X", port)) {
			return fields[len(fields)-1]
		}
	}
	return ""
}
