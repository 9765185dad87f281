package ui

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"burnish/assets/demo"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
)

// wornDemo is the damaged demo with crackle, and a line whose pitch wavers, so that every module has work.
func wornDemo() dsp.Buffer {
	b, rng := demo.Damaged(), rand.New(rand.NewPCG(1, 1))
	lengthS := float64(b.Frames()) / float64(b.RateHz)
	lineHz, wowHz := math.Round(15625*lengthS)/lengthS, math.Round(lengthS)/lengthS // whole periods, for the loop
	ceiling := dsptest.Peak(b.Samples)
	for _, x := range b.Samples {
		for i, v := range x {
			s := float64(i) / float64(b.RateHz)
			added := 0.003 * math.Sin(2*math.Pi*lineHz*s+0.002*lineHz/wowHz*math.Sin(2*math.Pi*wowHz*s))
			if rng.IntN(b.RateHz/500) == 0 {
				added += 0.02 * rng.NormFloat64()
			}
			if max(v, -v) < ceiling/2 { // the clipped tops stay flat
				x[i] += float32(added)
			}
		}
	}
	return b
}

// A change is a setting, and the values that it takes in turn.
type change struct {
	module, key string
	from, step  float64
}

// BenchmarkWindowPreview times a changed setting and Preview, until the device
// is handed sound. The median of five changes counts. If that sound was a first
// answer, it also times the longest wait from there until the exact sound is ready.
func BenchmarkWindowPreview(b *testing.B) {
	b.Run("seven-modules", func(b *testing.B) {
		timePreviews(b, demo.Damaged(), "declip,declick,dehum,denoise,eq,clipper", []string{"eq.boom=5", "loudness.target=-23"},
			change{"declip", "declip.upper", 0.355, 0.001})
	})
	b.Run("every-module", func(b *testing.B) {
		timePreviews(b, wornDemo(), "declip,rumble,declick,decrackle,dehum,denoise,retouch,channels,wow,eq,clipper,edit,speed", []string{
			"decrackle.where=everywhere", "retouch.attenuate=0.1-0.3@500-4000", "channels.delay_us=30", "eq.boom=5",
			"edit.cut=0.2-0.25", "edit.fade_in=0-1", "speed.ratio=1.01", "loudness.target=-23",
		},
			change{"loudness", "loudness.target", -25, 1}, change{"speed", "speed.ratio", 1.011, 0.001},
			change{"clipper", "clipper.drive", 1.1, 0.1}, change{"eq", "eq.boom", 10, 5},
			change{"wow", "wow.amount", 0.5, 0.1},
			change{"channels", "channels.delay_us", 40, 10}, change{"retouch", "retouch.strength", 0.5, 0.1},
			change{"denoise", "denoise.reduction", 13, 1}, change{"dehum", "dehum.reduction", 30, 1},
			change{"decrackle", "decrackle.amount", 0.51, 0.01}, change{"declick", "declick.threshold", 7, 0.1},
			change{"rumble", "rumble.cutoff_hz", 20, 1}, change{"declip", "declip.upper", 0.355, 0.001})
	})
}

func timePreviews(b *testing.B, source dsp.Buffer, modules string, assignments []string, changes ...change) {
	u := newUser(b)
	u.drop(u.writeLooped(source, time.Minute))
	all, err := u.doc().Recipe().WithModules(modules)
	u.must(err)
	all, err = all.Set(assignments...)
	u.must(err)
	u.doc().Edit("All on", all)
	for _, c := range changes {
		s, err := project.FindSetting(c.key)
		u.must(err)
		u.work.Scope(c.module).Open()
		var first, exact []time.Duration
		for i := range 5 {
			u.settle()
			began := time.Now()
			u.work.Opened().Change(s, project.Value{Number: c.from + c.step*float64(i)}, true)
			u.work.Playback.Preview()
			u.until("playback", u.player().Playing)
			u.hear(0.001)
			first = append(first, time.Since(began))
			if u.doc().Render.Sketching() {
				u.until("the exact sound", func() bool { return !u.doc().Render.Sketching() })
				exact = append(exact, time.Since(began)-first[i])
			}
			u.work.Playback.Stop()
			u.device.Pump(4800) // the fade out
		}
		b.ReportMetric(median(func(run int) time.Duration { return first[run] }), "ms-after-"+c.module)
		if len(exact) > 0 {
			b.ReportMetric(milliseconds(slices.Max(exact)), "ms-at-most-until-exact-after-"+c.module)
		}
	}
}
