package player_test

import (
	"context"
	"math"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"burnish/audio/player"
	"burnish/audio/player/playertest"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	second = player.DeviceRateHz
	ms     = second / 1000
	fade   = 256
)

// A rig is a player on a fake device, in the fake time of a synctest bubble.
type rig struct {
	*player.Player
	t      *testing.T
	device *playertest.Device
}

func withRig(t *testing.T, latency int, test func(*testing.T, rig)) {
	synctest.Test(t, func(t *testing.T) {
		d := &playertest.Device{Latency: latency}
		r := rig{player.New(d), t, d}
		defer r.Close()
		test(t, r)
	})
}

// run lets the device play for frames, and returns their left channel.
func (r rig) run(frames int) []float32 {
	for left := frames; left > 0; left -= 10 * ms {
		synctest.Wait()
		r.device.Pump(min(left, 10*ms))
		time.Sleep(10 * time.Millisecond)
	}
	synctest.Wait()
	played := r.device.Played().Samples[0]
	return played[len(played)-frames:]
}

// playAll starts f from its first frame.
func (r rig) playAll(f player.Feed) {
	r.SetFeed(f)
	r.Play(dsp.Span{End: f.Frames}, 0)
}

func (r rig) wantAt(frame int, playing bool) {
	r.t.Helper()
	if r.Position() != frame || r.Playing() != playing {
		r.t.Errorf("at %d, playing %t; want %d, %t", r.Position(), r.Playing(), frame, playing)
	}
}

// wantNoClick fails on a step between samples that neither the tests' slow
// signals nor a fade can make.
func (r rig) wantNoClick() {
	r.t.Helper()
	var last float32
	for i, v := range r.device.Played().Samples[0] {
		if math.Abs(float64(v-last)) > 0.025 {
			r.t.Fatalf("a step from %g to %g at frame %d", last, v, i)
		}
		last = v
	}
}

func feedOf(rateHz int, samples ...[]float32) player.Feed {
	b := dsp.Buffer{RateHz: rateHz, Samples: samples}
	return player.Feed{
		Rate: rateHz, Channels: b.Channels(), Frames: b.Frames(), Gain: 1,
		Read: func(_ context.Context, dst [][]float32, start int) error { return b.Read(dst, start) },
	}
}

// tone has no short period, so a sample tells its position.
func tone(frames int) []float32 { return dsptest.Sine(second, frames, 101.3, 0.5) }

// level is a minute of one value, which tells what feed is heard.
func level(v float32) player.Feed {
	return player.Feed{Rate: second, Channels: 1, Frames: 60 * second, Gain: 1,
		Read: func(_ context.Context, dst [][]float32, _ int) error {
			for i := range dst[0] {
				dst[0][i] = v
			}
			return nil
		}}
}

// rendered makes the first read in each 3 s chunk of f take a while.
func rendered(f player.Feed, takes time.Duration) player.Feed {
	var done sync.Map
	read := f.Read
	f.Read = func(ctx context.Context, dst [][]float32, start int) error {
		chunk := (start + len(dst[0]) - 1) / (3 * second)
		if _, ok := done.Load(chunk); !ok {
			select {
			case <-time.After(takes):
				done.Store(chunk, true)
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return read(ctx, dst, start)
	}
	return f
}

func wantSamples(t *testing.T, got, want []float32, tolerance float64) {
	t.Helper()
	for i, v := range got {
		if !(math.Abs(float64(v-want[i])) <= tolerance) {
			t.Fatalf("sample %d is %g, want %g", i, v, want[i])
		}
	}
}

func wantSilence(t *testing.T, got []float32) {
	t.Helper()
	wantSamples(t, got, make([]float32, len(got)), 0)
}
