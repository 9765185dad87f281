package player_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"burnish/audio/player"
	"burnish/audio/player/playertest"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

func TestPlaysASpanAndNothingPastIt(t *testing.T) {
	const latency = 100 * ms
	withRig(t, latency, func(t *testing.T, r rig) {
		x := tone(3 * second)
		r.SetFeed(feedOf(second, x))
		r.Play(dsp.Span{Start: second, End: 2 * second}, second+500*ms)
		r.wantAt(second+500*ms, true)

		heard := r.run(550 * ms)
		wantSamples(t, heard[fade:500*ms-fade], x[second+500*ms+fade:], 0)
		wantSilence(t, heard[500*ms:])
		r.wantAt(second+1050*ms-latency, true)
		r.run(50 * ms)
		r.wantAt(2*second, false)

		r.Resume()
		wantSamples(t, r.run(100 * ms)[fade:], x[second+fade:], 0)
		r.wantNoClick()
	})
}

func TestPauseSeekAndStop(t *testing.T) {
	withRig(t, 0, func(t *testing.T, r rig) {
		x := tone(20 * second)
		r.SetFeed(feedOf(second, x))
		r.Play(dsp.Span{End: second}, 1000)
		r.run(200 * ms)
		r.Pause()
		wantSilence(t, r.run(100 * ms)[fade:])
		r.wantAt(1000+200*ms, false)
		r.Resume()
		wantSamples(t, r.run(100 * ms)[fade:], x[1000+200*ms+fade:], 0)

		r.Seek(15 * second)
		r.wantAt(15*second, true)
		wantSamples(t, r.run(100 * ms)[fade:], x[15*second+fade:], 0)
		r.Stop()
		wantSilence(t, r.run(100 * ms)[fade:])
		r.wantAt(15*second, false)
		r.wantNoClick()
	})
}

func TestRestingPositionIsExactAtAnyRate(t *testing.T) {
	withRig(t, 0, func(_ *testing.T, r rig) {
		r.SetFeed(feedOf(192000, make([]float32, 192000)))
		r.Seek(12345)
		r.Resume()
		r.Pause()
		r.wantAt(12345, false)
		r.Seek(1 << 50)
		r.wantAt(192000, false)
	})
}

func TestLoopKeepsItsPeriod(t *testing.T) {
	// The second loop is longer than what is read ahead, and ends with the recording.
	for _, span := range []dsp.Span{{Start: 1000, End: 8001}, {Start: 777, End: 14 * second}} {
		withRig(t, 0, func(t *testing.T, r rig) {
			x := tone(14 * second)
			r.SetFeed(feedOf(second, x))
			r.SetLoop(true)
			r.Play(span, span.Start)
			for range 3 {
				wantSamples(t, r.run(span.Len())[fade:span.Len()-fade], x[span.Start+fade:], 0)
			}
			r.run(10 * ms)
			r.wantAt(span.Start+10*ms, true)
			r.SetLoop(false)
			r.run(span.Len())
			r.wantAt(span.End, false)
			r.wantNoClick()
		})
	}
}

func TestWaitsInSilenceForRendering(t *testing.T) {
	withRig(t, 0, func(t *testing.T, r rig) {
		x := tone(10 * second)
		r.playAll(rendered(feedOf(second, x), 4005*time.Millisecond))
		wantSilence(t, r.run(4010*ms))
		wantSamples(t, r.run(2 * second)[fade:], x[fade:], 0)
		r.run(1500 * ms)
		held := r.Position()
		if !r.Waiting() || !r.Playing() || held < 2900*ms || held > 3*second {
			t.Errorf("waiting %t at %d, want to wait at the end of the first chunk", r.Waiting(), held)
		}
		r.run(510 * ms)
		wantSamples(t, r.run(100*ms), x[r.Position()-100*ms:], 0)
		r.wantNoClick()
	})
}

func TestSeekCancelsAStaleRead(t *testing.T) {
	withRig(t, 0, func(t *testing.T, r rig) {
		r.playAll(rendered(level(0.5), time.Second))
		r.run(900 * ms)
		r.Seek(30 * second)
		if heard := r.run(1050 * ms); heard[len(heard)-1] != 0.5 {
			t.Error("the seek waited for the read before it")
		}
	})
}

func TestResamples(t *testing.T) {
	withRig(t, 0, func(t *testing.T, r rig) {
		r.playAll(feedOf(44100, dsptest.Sine(44100, 2*44100, 15000, 0.5)))
		wantSamples(t, r.run(second)[fade:], dsptest.Sine(second, second, 15000, 0.5)[fade:], 1e-6)
		r.wantAt(44100, true)
	})
}

func TestFoldsChannels(t *testing.T) {
	const down = 0.5 * math.Sqrt2 / 2
	for name, c := range map[string]struct {
		channels, sounding int
		mask               uint32
		want               []float32
	}{
		"mono":         {1, 0, 0, []float32{0.5, 0.5}},
		"right":        {2, 1, 0, []float32{0, 0.5}},
		"5.1 centre":   {6, 2, 0, []float32{down, down}},
		"5.1 LFE":      {6, 3, 0x60f, []float32{0.25, 0.25}},
		"quad back":    {4, 2, 0, []float32{down, 0}},
		"LCRS centre":  {4, 2, 0x107, []float32{down, down}},
		"beyond masks": {64, 63, 0x3f, []float32{0, down}},
	} {
		withRig(t, 0, func(t *testing.T, r rig) {
			planes := dsp.Planes(c.channels, 100*ms)
			planes[c.sounding] = slices.Repeat([]float32{0.5}, 100*ms)
			f := feedOf(second, planes...)
			f.ChannelMask = c.mask
			r.playAll(f)
			heard := r.device.Hear(t, r.Player, 20*ms).Samples
			if got := []float32{heard[0][fade], heard[1][fade]}; !slices.Equal(got, c.want) {
				t.Errorf("%s: heard %v, want %v", name, got, c.want)
			}
		})
	}
}

func TestLevelsAreThoseHeardBeforeGain(t *testing.T) {
	withRig(t, 200*ms, func(t *testing.T, r rig) {
		f := feedOf(second, slices.Repeat([]float32{-1.5}, second), slices.Repeat([]float32{0.25}, second))
		f.Gain = 0.5
		r.playAll(f)
		wantSamples(t, r.run(190 * ms)[180*ms:][:1], []float32{-0.75}, 0)
		wantSilence(t, r.Levels())
		r.run(20 * ms)
		wantSamples(t, r.Levels(), []float32{1.5, 0.25}, 0)
		r.Pause()
		r.run(260 * ms)
		wantSilence(t, r.Levels())
	})
}

func TestNeverPassesFullScale(t *testing.T) {
	for _, gain := range []float64{10, math.Inf(1), math.NaN()} {
		withRig(t, 0, func(t *testing.T, r rig) {
			f := feedOf(second, tone(second))
			f.Gain = float32(gain)
			r.playAll(f)
			wantSamples(t, r.run(100*ms), make([]float32, 100*ms), 1)
		})
	}
}

func TestPlaysUpToAReadError(t *testing.T) {
	withRig(t, 0, func(t *testing.T, r rig) {
		f, broken := level(0.5), errors.New("bad sector")
		read := f.Read
		f.Read = func(ctx context.Context, dst [][]float32, start int) error {
			if start > second {
				return broken
			}
			return read(ctx, dst, start)
		}
		r.playAll(f)
		r.run(2 * second)
		if !errors.Is(r.Err(), broken) || r.Playing() || r.Position() < second {
			t.Errorf("error %v, playing %t, at %d", r.Err(), r.Playing(), r.Position())
		}
		r.Play(dsp.Span{End: second}, 0)
		if heard := r.run(20 * ms); r.Err() != nil || heard[fade] != 0.5 {
			t.Errorf("playing again gave %g and %v", heard[fade], r.Err())
		}
		r.wantNoClick()
	})
}

func TestWithoutSound(t *testing.T) {
	withRig(t, 0, func(t *testing.T, r rig) {
		unplugged := errors.New("unplugged")
		r.playAll(level(0.5))
		r.device.Fail(unplugged)
		if r.Playing() || !errors.Is(r.Err(), unplugged) {
			t.Errorf("playing %t with error %v", r.Playing(), r.Err())
		}
	})
	p := player.New(nil)
	defer p.Close()
	p.SetFeed(level(0.5))
	p.Play(dsp.Span{End: second}, 100)
	if p.Playing() || p.Waiting() || p.Err() == nil || p.Position() != 100 {
		t.Errorf("with no device: playing %t at %d, error %v", p.Playing(), p.Position(), p.Err())
	}
}

// act makes a random call, sensible or not.
func act(p *player.Player, rng *rand.Rand, feeds []player.Feed) {
	frame := func() int { return rng.IntN(1<<rng.IntN(19)) - 5 }
	play := func() { p.Play(dsp.Span{Start: frame(), End: 4 * frame()}, frame()) }
	setFeed := func() { p.SetFeed(feeds[rng.IntN(len(feeds))]) }
	calls := []func(){
		play, play, setFeed, setFeed, setFeed, p.Pause, p.Resume, p.Resume, p.Stop,
		func() { p.Seek(frame()) },
		func() { p.SetLoop(rng.IntN(2) == 0) },
		func() { _, _, _, _, _ = p.Position(), p.Levels(), p.Playing(), p.Waiting(), p.Err() },
	}
	calls[rng.IntN(len(calls))]()
}

func TestNoSequenceOfCallsClicks(t *testing.T) {
	feeds := []player.Feed{
		feedOf(second, tone(second)), feedOf(second, tone(3000)), level(-0.5), level(0.5),
		rendered(level(0.3), 50*time.Millisecond), feedOf(44100, tone(second)), {},
	}
	withRig(t, 30*ms, func(t *testing.T, r rig) {
		rng := rand.New(rand.NewPCG(1, 1))
		for range 1500 {
			act(r.Player, rng, feeds)
			time.Sleep(5 * time.Millisecond)
			r.device.Pump(rng.IntN(15 * ms))
		}
		r.wantNoClick()
		if peak := dsptest.Peak(r.device.Played().Samples); peak < 0.49 {
			t.Errorf("the output peaks at %g: too little was played", peak)
		}
	})
}

// This one is for the race detector, and TestMain's search for leaks.
func TestCallsFromEverywhereThenClose(t *testing.T) {
	d := new(playertest.Device)
	p := player.New(d)
	d.Run()
	feeds := []player.Feed{level(0.5), rendered(level(0.2), time.Hour)}
	var callers sync.WaitGroup
	for seed := range uint64(3) {
		callers.Go(func() {
			rng := rand.New(rand.NewPCG(seed, 2))
			for i := range 500 {
				act(p, rng, feeds)
				d.Pump(100)
				if i == 400 {
					p.Close()
				}
			}
		})
	}
	callers.Wait()
	if p.Playing() || d.Pump(1) {
		t.Error("still going after Close")
	}
}
