package project

import (
	"math"
	"testing"
)

func FuzzRegion(f *testing.F) {
	for _, seed := range []string{"1:02–1:02.4@800-3k/2=-3 dB", "0-24:00:00", "1,5 - 2e1@0-1e308", "3-3"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := ParseRegion(text)
		if err != nil {
			return
		}
		inTime := 0 <= r.Start && r.Start < r.End && r.End <= maxSeconds
		if again, err := ParseRegion(r.String()); !inTime || r.HighHz < r.LowHz || r.Channel < 0 || err != nil || again != r {
			t.Errorf("%q gives %#v, which comes back as %#v, %v", text, r, again, err)
		}
	})
}

// FuzzTyped covers what can be typed into the window: any setting's value, with
// its unit or in dB, and times and frequencies.
func FuzzTyped(f *testing.F) {
	settings := allSettings()
	for i := range settings {
		f.Add(uint16(i), []string{"-6 dB", "-inf", "1.2 kHz", "1:02,5", "33 to 45 rpm", "+2%", "0.5", "50, 100"}[i%8])
	}
	f.Fuzz(func(t *testing.T, which uint16, text string) {
		if seconds, err := ParseTime(text); err == nil && (!(0 <= seconds && seconds <= maxSeconds) || must(ParseTime(formatNumber(seconds)))(t) != seconds) {
			t.Errorf("%q is %v s", text, seconds)
		}
		if hz, err := ParseFrequency(text); err == nil && !(0 <= hz && hz <= math.MaxFloat64) {
			t.Errorf("%q is %v Hz", text, hz)
		}
		s := settings[int(which)%len(settings)]
		v, err := s.ParseTyped(text)
		if err != nil {
			return
		}
		if saved, err := s.Parse(v.String()); err != nil || !saved.Equal(v) {
			t.Errorf("%s: %q gives %v, which is saved as %v, %v", s.Key, text, v, saved, err)
		}
		if shown, err := s.ParseTyped(s.Format(v)); err != nil || s.Format(shown) != s.Format(v) {
			t.Errorf("%s: %q is shown as %s, which reads as %v, %v", s.Key, text, s.Format(v), shown, err)
		}
	})
}
