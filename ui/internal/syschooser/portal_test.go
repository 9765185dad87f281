//go:build !windows && !darwin

package syschooser

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/godbus/dbus/v5"
)

// startBus makes a bus of the test's own the session's. It can start no service.
func startBus(t *testing.T) {
	if _, err := exec.LookPath("dbus-daemon"); err != nil {
		t.Skip("there is no dbus-daemon")
	}
	folder, err := os.MkdirTemp("", "bus") // the name of t.TempDir can be too long for a socket's
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	config := filepath.Join(folder, "bus.conf")
	if err := os.WriteFile(config, []byte(`<busconfig><listen>unix:path=`+folder+`/socket</listen><auth>EXTERNAL</auth><policy context="default">
		<allow send_destination="*" eavesdrop="true"/><allow eavesdrop="true"/><allow own="*"/></policy></busconfig>`), 0o600); err != nil {
		t.Fatal(err)
	}
	daemon := exec.CommandContext(t.Context(), "dbus-daemon", "--config-file", config, "--nofork", "--print-address")
	printed, err := daemon.StdoutPipe()
	if err == nil {
		err = daemon.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = daemon.Wait() }) // it is killed with the test's context
	address, err := bufio.NewReader(printed).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("DBUS_SESSION_BUS_ADDRESS", strings.TrimSpace(address))
}

// A fakePortal chooses a file in the folder that it is given, or cancels if a folder is wanted.
type fakePortal struct{ bus *dbus.Conn }

func (p fakePortal) OpenFile(_, _ string, options map[string]dbus.Variant) (dbus.ObjectPath, *dbus.Error) {
	const request = "/org/freedesktop/portal/desktop/request/1"
	status, folder := uint32(0), strings.TrimSuffix(string(options["current_folder"].Value().([]byte)), "\x00")
	if options["directory"].Value().(bool) || !strings.Contains(fmt.Sprint(options["filters"].Value()), "*.WAV") {
		status = 1
	}
	results := map[string]dbus.Variant{"uris": dbus.MakeVariant([]string{"file://" + folder + "/a+b%20%231.wav"})}
	if err := p.bus.Emit(request, "org.freedesktop.portal.Request.Response", status, results); err != nil {
		return "", dbus.MakeFailedError(err)
	}
	return request, nil
}

func TestThePortalsAnswerIsTakenAndItsAbsenceIsAnError(t *testing.T) {
	startBus(t)
	if _, err := Choose(t.Context(), Request{}); err == nil {
		t.Error("with no portal there is no error, so our chooser would not be shown")
	}
	bus, err := dbus.ConnectSessionBus(dbus.WithContext(t.Context()))
	if err == nil {
		err = bus.Export(fakePortal{bus}, "/org/freedesktop/portal/desktop", "org.freedesktop.portal.FileChooser")
	}
	if err == nil {
		_, err = bus.RequestName("org.freedesktop.portal.Desktop", 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	if path, err := Choose(t.Context(), Request{Start: "/tapes", Extensions: []string{".wav"}}); path != "/tapes/a+b #1.wav" || err != nil {
		t.Errorf("chose %q, %v", path, err)
	}
	if path, err := Choose(t.Context(), Request{Start: "/tapes", Folders: true}); path != "" || err != nil {
		t.Errorf("a cancelled chooser gave %q, %v", path, err)
	}
}
