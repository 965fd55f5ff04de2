package streamtest

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

// In a namespace the machine has OwnAddress, with a default route as a laptop
// would, and OtherAddress, to stand for another host.
const (
	OwnAddress   = "10.77.0.1"
	OtherAddress = "10.77.0.2"
)

const insideVariable = "CAMTAP_TEST_NAMESPACE"

// ErrNoNamespace says that the system does not let this user make a network namespace.
var ErrNoNamespace = errors.New("cannot make a network namespace")

// Inside reports whether this process was started by [Isolate].
func Inside() bool { return os.Getenv(insideVariable) != "" }

// Isolate prepares a run of this program again, in a network of its own from
// which nothing gets out. Browsers need that, as they announce themselves by multicast.
func Isolate(args ...string) (*exec.Cmd, error) {
	// The network must have settled, as Chromium aborts its requests at any change:
	// so no IPv6 addresses, which come a second late, and a wait for the carrier.
	const setUp = `PATH=$PATH:/usr/sbin:/sbin
ip link set lo up
ip link add name lan type veth peer name far
ip address add ` + OwnAddress + `/24 dev lan
ip address add ` + OtherAddress + `/32 dev far
for link in lan far; do
  ip link set $link addrgenmode none || true
  ip link set $link up
done
for _ in $(seq 40); do
  [ "$(ip link show | grep -c 'state UP')" = 2 ] && break
  sleep 0.05
done
ip route add default via 10.77.0.254
exec "$@"`
	isolated := func(program ...string) *exec.Cmd {
		command := exec.Command("unshare", append([]string{"--map-root-user", "--net", "sh", "-ec", setUp, "sh"}, program...)...)
		command.Env = append(os.Environ(), insideVariable+"=1")
		command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
		return command
	}
	if output, err := isolated("true").CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w: %w: %s", ErrNoNamespace, err, strings.TrimSpace(string(output)))
	}
	self, err := os.Executable()
	return isolated(append([]string{self}, args...)...), err
}

// InNamespace runs a top-level test again under [Isolate]. It is true in that
// run, and false in the first, which should then return.
func InNamespace(t *testing.T) bool {
	t.Helper()
	if Inside() {
		return true
	}
	command, err := Isolate("-test.v", "-test.run=^"+regexp.QuoteMeta(t.Name())+"$", fmt.Sprint("-test.short=", testing.Short()))
	if err != nil {
		t.Skip(err)
	}
	output, err := command.CombinedOutput()
	switch {
	case strings.Contains(string(output), "Exec format error"):
		t.Skip("under an emulator, a test cannot start itself again")
	case err != nil:
		t.Errorf("%v\n%s", err, output)
	case strings.Contains(string(output), "--- SKIP"):
		t.Skipf("%s", output)
	}
	return false
}

// AddAddress gives the machine another address, in a test that is [InNamespace].
// It skips the test if the address is IPv6 and the kernel has none.
func AddAddress(t *testing.T, address string) {
	t.Helper()
	if !strings.Contains(address, ":") {
		IP(t, "address add "+address+" dev lan")
		return
	}
	if off, err := os.ReadFile("/proc/sys/net/ipv6/conf/lan/disable_ipv6"); err != nil || string(off) != "0\n" {
		t.Skip("IPv6 is off")
	}
	IP(t, "address add "+address+" dev lan nodad")
	// The kernel finishes with an IPv6 address in the background.
	Await(t, "a route to "+address, func() bool {
		routes, _ := ipCommand("-6", "route", "show", "table", "local", address).Output()
		return len(routes) > 0
	})
}

// RemoveAddress undoes [AddAddress].
func RemoveAddress(t *testing.T, address string) {
	t.Helper()
	ip := netip.MustParseAddr(address)
	IP(t, "address delete "+netip.PrefixFrom(ip, ip.BitLen()).String()+" dev lan")
}

// IP runs the ip command, in a test that is [InNamespace].
func IP(t *testing.T, args string) {
	t.Helper()
	if !Inside() {
		t.Fatal("a test may change the network only in a namespace of its own")
	}
	if output, err := ipCommand(strings.Fields(args)...).CombinedOutput(); err != nil {
		t.Fatalf("ip %s: %v: %s", args, err, output)
	}
}

func ipCommand(args ...string) *exec.Cmd {
	return exec.Command("sh", append([]string{"-c", `PATH=$PATH:/usr/sbin:/sbin exec ip "$@"`, "sh"}, args...)...)
}
