package workspace

import (
	"errors"
	"strings"
	"testing"

	"burnish/audio/player"
	"burnish/audio/player/playertest"
	"burnish/internal/numeric/vec"
)

func TestPlayLooksForADeviceAgain(t *testing.T) {
	b := newBench(t)
	var plugged *playertest.Device
	b.host.OpenDevice = func() (player.Device, error) {
		if plugged == nil {
			return nil, errors.New("no device")
		}
		return plugged, nil
	}
	b.Begin(func() {})
	b.openNoise(3)
	p := b.Playback
	space := func() {
		p.Toggle()
		b.settle()
	}
	staysSilent := func(when string) {
		t.Helper()
		if space(); p.Trouble() == nil || p.player.Playing() || !strings.Contains(b.Status.Message(), "No device") {
			t.Fatalf("%s: the trouble is %v, and the message %q", when, p.Trouble(), b.Status.Message())
		}
	}
	playsOn := func(when string) {
		t.Helper()
		plugged = new(playertest.Device)
		from := b.Scene.sight.Playhead
		if space(); p.Trouble() != nil || p.player.Position() != from {
			t.Fatalf("%s: at %d, want %d; the trouble is %v", when, p.player.Position(), from, p.Trouble())
		}
		if _, peak := vec.MinMax(plugged.Hear(t, p.player, player.DeviceRateHz/2).Samples[0]); peak < 0.01 {
			t.Fatalf("%s: nothing is heard", when)
		}
		p.follow()
	}
	unplug := func() {
		plugged.Fail(errors.New("unplugged"))
		plugged = nil
	}

	staysSilent("with none from the start")
	playsOn("once there is one")
	unplug()
	if p.follow(); p.Trouble() == nil || !strings.Contains(b.Status.Message(), "Unplugged") {
		t.Errorf("the loss of the device gave %q", b.Status.Message())
	}
	staysSilent("while it is unplugged")
	playsOn("after it was unplugged in play")
	space()
	unplug()
	playsOn("after it was unplugged in a pause")
}
