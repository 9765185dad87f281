package otodevice

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"burnish/audio/player"
)

// configure gives ALSA a configuration of its own. Playing on a real sound
// server is tested end to end, with the window.
func configure(t *testing.T, text string) {
	path := filepath.Join(t.TempDir(), "alsa.conf")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	t.Setenv("ALSA_CONFIG_PATH", path)
}

// playInto starts a device that writes 0.5 to a file.
func playInto(t *testing.T, file string) player.Device {
	configure(t, fmt.Sprintf("pcm.default { type file; file %q; format raw; slave.pcm { type null } }", file))
	d, err := Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(d.Close)
	d.Start(func(dst []float32) {
		time.Sleep(time.Millisecond) // nothing else paces it
		for i := range dst {
			dst[i] = 0.5
		}
	})
	return d
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(time.Millisecond) {
		if time.Since(began) > time.Minute {
			t.Fatal("still waiting for " + what)
		}
	}
}

func TestSoundReturnsAfterEachKindOfFailure(t *testing.T) {
	configure(t, "")
	if d, err := Open(); d != nil || err == nil || !strings.Contains(err.Error(), "snd_pcm_open") {
		t.Fatalf("with no device: got %v and %v, want ALSA's reason", d, err)
	}

	broken := playInto(t, "/dev/full")
	await(t, "the device to stop", func() bool { return broken.Err() != nil })
	if err := broken.Err(); !strings.Contains(err.Error(), "the sound device stopped") {
		t.Errorf("the error is %v", err)
	}

	file := filepath.Join(t.TempDir(), "heard")
	sound := playInto(t, file)
	await(t, "a second of sound", func() bool { return sound.Heard() > player.DeviceRateHz || sound.Err() != nil })
	heard, err := os.ReadFile(file)
	if want := bytes.Repeat([]byte{0, 0, 0, 0x3f}, player.DeviceRateHz); err != nil || sound.Err() != nil || !bytes.HasPrefix(heard, want) {
		t.Errorf("%d bytes were played, with the errors %v and %v", len(heard), err, sound.Err())
	}
}
