//go:build e2e && linux

package e2e

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"

	"burnish/audio"
	"burnish/dsp"
	"burnish/dsp/loudness"
	"burnish/internal/numeric/resample"
)

const (
	deviceRateHz  = 48000
	frameBytes    = 8
	listeningLUFS = -23
	// steadyFrames is how long a signal must sound unbroken to count as heard.
	steadyFrames = deviceRateHz / 4
)

// A tape is the growing recording of a sound device.
type tape struct {
	*desktop
	file *os.File
}

// addSound gives the programs that start from now on a sound device, and records it.
func (d *desktop) addSound() tape {
	d.t.Helper()
	need(d.t, "pulseaudio", "parec", "pactl")
	d.write("alsa.conf", "pcm.!default { type pulse }\n")
	d.env = append(d.env, "PULSE_SERVER=unix:"+d.path("pulse.socket"))
	// A sink that rewinds would take back what its monitor has recorded.
	d.start(d.command("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm", "--log-level=error",
		"-L", fmt.Sprintf("module-null-sink sink_name=tape format=float32le rate=%d channels=2 norewinds=1", deviceRateHz),
		"-L", "module-native-protocol-unix auth-anonymous=1 socket="+d.path("pulse.socket")))
	d.await("the sound server", func() bool { return d.command("pactl", "info").Run() == nil })

	t := tape{d, d.create("tape.raw")}
	recorder := d.command("parec", "--device=tape.monitor", "--format=float32le", "--channels=2", fmt.Sprint("--rate=", deviceRateHz), "--latency-msec=50")
	recorder.Stdout = t.file
	d.start(recorder)
	d.await("the recording to start", func() bool { return t.frames() >= steadyFrames })
	return t
}

func (t tape) frames() int {
	info, err := t.file.Stat()
	must(t.t, err)
	return int(info.Size() / frameBytes)
}

func (t tape) cut(start, end int) []frame {
	raw := make([]byte, (end-start)*frameBytes)
	_, err := io.ReadFull(io.NewSectionReader(t.file, int64(start)*frameBytes, int64(len(raw))), raw)
	must(t.t, err)
	heard := make([]frame, end-start)
	_, err = binary.Decode(raw, binary.LittleEndian, heard)
	must(t.t, err)
	return heard
}

// awaitSteady waits until a reference sounds, and returns where on the tape it did.
func (t tape) awaitSteady(want string, references ...reference) (steady dsp.Span) {
	t.t.Helper()
	var last transcript
	defer func() {
		if t.t.Failed() {
			t.t.Log("last heard:", last)
		}
	}()
	t.await(fmt.Sprintf("the %s at %d LUFS", want, listeningLUFS), func() bool {
		end := t.frames()
		steady = dsp.Span{Start: end - steadyFrames, End: end}
		last = transcribe(t.cut(steady.Start, steady.End), references...)
		return len(last) == 1 && last[0].what == want
	})
	return steady
}

// asPlayed returns up to some seconds of a stereo file as the device should get
// them: at its rate, with the gain that brings the whole file to listeningLUFS.
func (d *desktop) asPlayed(name, file string, seconds int) reference {
	d.t.Helper()
	f, err := audio.Open(d.t.Context(), d.path(file), audio.OpenOptions{})
	must(d.t, err)
	defer func() { must(d.t, f.Close()) }()
	measured, err := loudness.Measure(d.t.Context(), f, 0)
	must(d.t, err)
	gain := float32(math.Pow(10, (listeningLUFS-measured.IntegratedLUFS)/20))

	resampled := resample.New(f, deviceRateHz)
	planes := dsp.Planes(2, min(resampled.Frames(), seconds*deviceRateHz))
	must(d.t, resampled.Read(planes, 0))
	return newReference(name, planes, gain)
}
