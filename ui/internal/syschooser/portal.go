//go:build !windows && !darwin

package syschooser

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/godbus/dbus/v5"
)

// patience is how long a portal has to start. One with no back end never answers.
const patience = 4 * time.Second

// A filter is the portal's a(sa(us)), with rules of kind 0: glob patterns.
type (
	filter struct {
		Name  string
		Rules []rule
	}
	rule struct {
		Kind    uint32
		Pattern string
	}
)

// Choose returns the chosen path, or "" if the user cancels. It fails if there is no portal.
//
// It calls the portal itself: rymdport/portal would start a bus where there is none,
// cannot be cancelled, and turns a + in a name into a space.
func Choose(ctx context.Context, r Request) (string, error) {
	bus, err := dbus.SessionBusPrivateNoAutoStartup(dbus.WithContext(ctx))
	if err != nil {
		return "", err
	}
	defer func() { _ = bus.Close() }() // which also closes a chooser that is still up
	if err := bus.Auth(nil); err != nil {
		return "", err
	}
	if err := bus.Hello(); err != nil {
		return "", err
	}
	responses := make(chan *dbus.Signal, 8)
	bus.Signal(responses)
	if err := bus.AddMatchSignal(dbus.WithMatchInterface("org.freedesktop.portal.Request"), dbus.WithMatchMember("Response")); err != nil {
		return "", err
	}
	starting, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var request dbus.ObjectPath
	portal := bus.Object("org.freedesktop.portal.Desktop", "/org/freedesktop/portal/desktop")
	if err := portal.CallWithContext(starting, "org.freedesktop.portal.FileChooser.OpenFile", 0, r.parent(), r.Title, r.options()).Store(&request); err != nil {
		return "", err
	}
	for signal := range responses { // closed with the bus
		if signal.Path == request {
			return pathIn(signal)
		}
	}
	return "", errors.New("the portal went away")
}

func (r Request) parent() string {
	if r.X11Window == 0 {
		return ""
	}
	return fmt.Sprintf("x11:%x", r.X11Window)
}

func (r Request) options() map[string]dbus.Variant {
	options := map[string]dbus.Variant{"directory": dbus.MakeVariant(r.Folders), "current_folder": dbus.MakeVariant([]byte(r.Start + "\x00"))}
	if r.Extensions != nil {
		f := filter{Name: strings.Join(r.Extensions, ", ")}
		for _, extension := range r.Extensions {
			f.Rules = append(f.Rules, rule{0, "*" + extension}, rule{0, "*" + strings.ToUpper(extension)})
		}
		options["filters"] = dbus.MakeVariant([]filter{f})
	}
	return options
}

func pathIn(response *dbus.Signal) (string, error) {
	var status uint32
	var results map[string]dbus.Variant
	if err := dbus.Store(response.Body, &status, &results); err != nil {
		return "", err
	}
	// Some portals report a chooser that was closed as 2, "ended in another way", and not as 1.
	uris, _ := results["uris"].Value().([]string)
	if status != 0 || len(uris) == 0 {
		return "", nil
	}
	uri, err := url.Parse(uris[0])
	if err != nil {
		return "", err
	}
	return uri.Path, nil
}
