package declick_test

import (
	"fmt"
	"testing"

	"burnish/dsp"
	"burnish/dsp/declick"
	"burnish/internal/numeric/resample"
	"burnish/internal/testrig/dsptest"
)

// atRate returns b at another rate.
func atRate(t testing.TB, b dsp.Buffer, rateHz int) dsp.Buffer {
	s := resample.New(b, rateHz)
	out := dsp.Buffer{RateHz: rateHz, Samples: dsp.Planes(s.Channels(), s.Frames())}
	if err := s.Read(out.Samples, 0); err != nil {
		t.Fatal(err)
	}
	return out
}

// 32 kHz material ends where an MP3 does.
func TestAnEmptyTopBandHidesNoClick(t *testing.T) {
	for _, c := range []struct{ from, to, wantDB int }{{8000, 44100, 9}, {8000, 192000, 14}, {22050, 44100, 27}, {22050, 96000, 30}, {32000, 44100, 30}} {
		low := music(c.from, 1, 2*c.from)
		clean, damaged := atRate(t, low, c.to), atRate(t, clicked(low), c.to)
		name := fmt.Sprint(c.from, " Hz at ", c.to)
		wantGain(t, name, gain(clean, damaged, render(t, damaged, declick.DefaultSettings())), float64(c.wantDB))
		if r, err := declick.Survey(t.Context(), damaged); err != nil || !r.Advised() {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
		if sdr := dsptest.SDR(clean.Samples, render(t, clean, declick.DefaultSettings()).Samples); sdr < 50 {
			t.Errorf("%s: the clean one changed at %.1f dB", name, -sdr)
		}
	}
}

func TestClicksMadeAfterUpsamplingGoWhole(t *testing.T) {
	clean := atRate(t, music(8000, 1, 16000), rate)
	damaged := clicked(clean)
	wantGain(t, "clicks", gain(clean, damaged, render(t, damaged, declick.DefaultSettings())), 35)
}

func TestIgnoreHoldsInANarrowBand(t *testing.T) {
	in := atRate(t, scatter(music(8000, 1, 16000), 40, 0.05, 0.5), rate)
	all := find(t, in, declick.DefaultSettings())
	var ignore []dsp.Span
	for i := 0; i < len(all); i += 2 {
		ignore = append(ignore, span(all[i].Start, all[i].Start+1))
	}
	out := render(t, in, with(func(s *declick.Settings) { s.Ignore = ignore }))
	for i, c := range all {
		if same := dsptest.Equal(cut(out, c.Span).Samples, cut(in, c.Span).Samples); same != (i%2 == 0) {
			t.Errorf("click %d, %v: unchanged is %t", i, c, same)
		}
	}
	if len(all) < 40 {
		t.Errorf("%d clicks", len(all))
	}
}

// The flaw lies in the empty band, where only a huge swing in the hole could have put it.
func TestAFlawBesideAHoleDoesNotSwingItsFill(t *testing.T) {
	low := dsp.Buffer{RateHz: 22050, Samples: [][]float32{dsptest.Noise(1, 22050, 0.05)}}
	for _, ms := range []int{1, 10, 30} {
		in, hole := atRate(t, low, 96000), span(48000, 48000+96*ms)
		peak := dsptest.Peak(in.Samples)
		in.Samples[0][hole.End+1] += 0.02
		out := render(t, in, with(func(s *declick.Settings) { s.Detector, s.Add = declick.DetectNone, []dsp.Span{hole} }))
		if got := dsptest.Peak(out.Samples); got > 1.5*peak {
			t.Errorf("%d ms: the peak rose from %.2f to %.2f", ms, peak, got)
		}
	}
}
