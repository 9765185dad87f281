package project

import (
	"fmt"
	"slices"

	"burnish/dsp/channels"
	"burnish/project/internal/engine"
)

// idleNotices names the modules that are switched on to mend something, and
// changed no sample. p has been rendered in full.
func (p *Render) idleNotices(recipe Recipe) (notices []string) {
	for _, m := range modules {
		switch {
		case m.Key == SpeedKey && recipe.Switch(m.Key) == On && recipe.speed() == 1:
			notices = append(notices, "speed is on, but its ratio is 1; give it one, as with --set speed.ratio=1.02")
		case m.Key == channelsKey && p.form.sources != nil:
		case m.Key == channelsKey && recipe.channelOutput() != channels.Keep:
			notices = append(notices, outputKey+" changes nothing, since the recording has one channel")
		case !m.Examined() || recipe.Switch(m.Key) != On:
		case m.Key == RetouchKey && len(recipe.Edits()) == 0:
			notices = append(notices, "retouch is on, but nothing is marked; give it regions, as with --set retouch.attenuate=1-1.5")
		case engine.Acted((*p.stages)[m].Node):
		case m.Key == RetouchKey:
			notices = append(notices, "retouch is on, but its edits changed nothing")
		default:
			notices = append(notices, m.Key+" is on, but found nothing to do")
		}
	}
	return notices
}

// strayNotices names the settings with a region in a channel that r lacks. It is
// no error, since one recipe may serve recordings of several kinds.
func (r *Recording) strayNotices(recipe Recipe) (notices []string) {
	for _, m := range modules {
		for _, s := range m.Settings {
			regions := recipe.Get(s.Key).Regions
			i := slices.IndexFunc(regions, func(region Region) bool { return region.Channel > r.Channels() })
			if i >= 0 && recipe.Switch(m.Key) == On && (m.Key != RetouchKey || s.confines) { // editNotices names the rest
				notices = append(notices, fmt.Sprintf("%s: region %s covers nothing, since the recording has no channel %d", s.Key, regions[i], regions[i].Channel))
			}
		}
	}
	return notices
}
