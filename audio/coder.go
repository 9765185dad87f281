package audio

import (
	"slices"
	"strconv"

	"burnish/audio/internal/codec"
)

// A coder is one of ffmpeg's audio encoders, and what it can take.
type coder struct {
	name, encoder string
	ratesHz       []int // rising; none if it takes any
	// layouts are the speakers for each number of channels that it takes, from
	// one up, as channel masks; none if it takes any.
	layouts [][]uint32

	usualKbps   []int
	channelKbps int // the default for each channel
	// bitRates returns those that it has for some audio, rising.
	bitRates func(rateHz, channels int) []int
}

// surround are the layouts that AAC, Opus and FLAC all name.
var surround = [][]uint32{{0x4}, {0x3}, {0x7}, {0x33}, {0x37}, {0x3F}, {0x70F}, {0x63F}}

var (
	mp3Coder = &coder{
		name: "MP3", encoder: "libmp3lame", layouts: surround[:2],
		ratesHz:   []int{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000},
		usualKbps: []int{64, 96, 128, 160, 192, 256, 320}, channelKbps: 128,
		bitRates: func(rateHz, _ int) []int {
			switch mpeg2 := []int{8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}; {
			case rateHz < 16000:
				return mpeg2[:8]
			case rateHz < 32000:
				return mpeg2
			}
			return []int{32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}
		},
	}
	aacCoder = &coder{
		name: "AAC", encoder: "aac", layouts: slices.Concat(surround[:3], [][]uint32{{0x33, 0x107}}, surround[4:]),
		ratesHz:   []int{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000},
		usualKbps: []int{64, 96, 128, 160, 192, 256, 320}, channelKbps: 128,
		// A frame of 1024 samples holds 6144 bits at most.
		bitRates: func(rateHz, channels int) []int { return countUp(8*channels, 6*rateHz*channels/1000) },
	}
	opusCoder = &coder{
		name: "Opus", encoder: "libopus", layouts: surround, ratesHz: []int{48000}, // at which it always decodes
		usualKbps: []int{32, 48, 64, 96, 128, 160, 192, 256}, channelKbps: 80,
		bitRates: func(_, channels int) []int { return countUp(6*channels, 256*channels) },
	}
	flacCoder = &coder{name: "FLAC", encoder: "flac"}
)

// The bit rates that may be asked for, in kbit/s.
const leastKbps, mostKbps = 6, 4096

func countUp(first, last int) (all []int) {
	for n := first; n <= last; n++ {
		all = append(all, n)
	}
	return all
}

func numerals(all []int) (text []string) {
	for _, n := range all {
		text = append(text, strconv.Itoa(n))
	}
	return text
}

// chooseRate returns the rate at which c is to code audio that has ownHz. askedHz may be 0.
func (c *coder) chooseRate(ownHz, askedHz int) (int, error) {
	switch {
	case askedHz != 0 && c.ratesHz != nil && !slices.Contains(c.ratesHz, askedHz):
		return 0, codec.Unsupported("%s has no sample rate of %d Hz: use %s", c.name, askedHz, choices(numerals(c.ratesHz)))
	case askedHz != 0:
		return askedHz, nil
	case c.ratesHz == nil:
		return ownHz, nil
	}
	if i, _ := slices.BinarySearch(c.ratesHz, ownHz); i < len(c.ratesHz) {
		return c.ratesHz[i], nil
	}
	if ownHz%44100 == 0 && slices.Contains(c.ratesHz, 44100) {
		return 44100, nil
	}
	return 48000, nil
}

// chooseBitRate returns the highest that c has up to askedKbps, or up to its default for 0.
func (c *coder) chooseBitRate(askedKbps, rateHz, channels int) int {
	all := c.bitRates(rateHz, channels)
	if askedKbps == 0 {
		// A narrower band needs fewer bits.
		askedKbps = c.channelKbps * channels * min(rateHz, 32000) / 32000
	}
	i, found := slices.BinarySearch(all, askedKbps)
	if !found {
		i = max(i-1, 0)
	}
	return all[i]
}

// chooseLayout returns the speakers under which c is to code channels with a
// mask, which may be 0. The channels keep their order.
func (c *coder) chooseLayout(channels int, mask uint32) (uint32, error) {
	switch {
	case c.layouts == nil:
		return mask, nil
	case channels > len(c.layouts):
		return 0, codec.Unsupported("%s holds at most %d channels, not %d: fold them with channels.output, or use another format", c.name, len(c.layouts), channels)
	case channels <= 2 || mask == 0:
		return c.layouts[channels-1][0], nil
	}
	// A lone pair of surrounds is called side by some and back by others.
	const back, side = 0x30, 0x600
	for _, layout := range c.layouts[channels-1] {
		if layout == mask || mask&(back|side) == side && layout == mask^side|back {
			return layout, nil
		}
	}
	return 0, codec.Unsupported("%s has no layout with these %d speakers (channel mask %#x): use FLAC or WAV", c.name, channels, mask)
}
