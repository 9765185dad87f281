package player

import (
	"context"
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/resample"
)

// A converter turns a feed into blocks of the device's format. As a
// [dsp.Signal], for its own resampler alone, it is the feed folded to stereo.
type converter struct {
	feed      Feed
	pans      []stereo // by channel
	resampled dsp.Signal
	ctx       context.Context // of the block being read; a Signal's Read takes none
	in, out   [][]float32
}

func newConverter(f Feed) *converter {
	c := &converter{feed: f, pans: pans(f.Channels, f.ChannelMask), out: dsp.Planes(DeviceChannels, blockTicks)}
	if c.resampled = c; f.Times != nil {
		c.resampled = f.Times.Apply(c)
	}
	c.resampled = resample.New(c.resampled, DeviceRateHz)
	return c
}

// read returns a block. The recording's last ticks are faded, since nothing
// follows them that a loop could fade out over.
func (c *converter) read(ctx context.Context, index int) (*block, error) {
	c.ctx = ctx
	if err := c.resampled.Read(c.out, index*blockTicks); err != nil {
		return nil, err
	}
	b, left := new(block), c.feed.timing().tick(c.feed.Frames)-index*blockTicks
	for side, x := range c.out {
		for i, v := range x {
			b[i][side] = v * fadeIn[min(max(left-i, 0), fadeTicks)]
		}
	}
	return b, nil
}

func (c *converter) Rate() int     { return c.feed.Rate }
func (c *converter) Channels() int { return DeviceChannels }
func (c *converter) Frames() int   { return c.feed.Frames }

func (c *converter) Read(dst [][]float32, start int) error {
	c.in = dsp.Resize(c.in, c.feed.Channels, len(dst[0]))
	if err := c.feed.Read(c.ctx, c.in, start); err != nil {
		return err
	}
	for side, sum := range dst {
		clear(sum)
		for channel, x := range c.in {
			if gain := c.pans[channel][side]; gain != 0 {
				for i, v := range x {
					sum[i] += gain * v
				}
			}
		}
	}
	return nil
}

// The fold-down of ITU-R BS.775, except that the LFE channel is kept, at −6 dB:
// damage in it must be audible too.
var (
	frontLeft, frontRight = stereo{1, 0}, stereo{0, 1}
	offLeft, offRight     = stereo{halfPower, 0}, stereo{0, halfPower}
	centre, offCentre     = stereo{halfPower, halfPower}, stereo{0.5, 0.5}

	// speakers follows the bits of a WAVE channel mask.
	speakers = []stereo{
		frontLeft, frontRight, centre, offCentre, // front, LFE
		offLeft, offRight, frontLeft, frontRight, offCentre, // back, beside the centre, back centre
		offLeft, offRight, offCentre, // sides, top centre
		offLeft, offCentre, offRight, offLeft, offCentre, offRight, // top front, top back
	}

	// usualMasks, by channel count, are the layouts that FLAC assumes.
	usualMasks = map[int]uint32{3: 0x7, 4: 0x33, 5: 0x37, 6: 0x3f, 7: 0x70f, 8: 0x63f}
)

const halfPower = math.Sqrt2 / 2

// pans returns each channel's gains to left and right. Channels that the mask
// does not place go left and right in turn.
func pans(channels int, mask uint32) []stereo {
	switch {
	case channels == 1:
		return []stereo{{1, 1}}
	case channels == 2:
		return []stereo{frontLeft, frontRight}
	case mask == 0:
		mask = usualMasks[channels]
	}
	var all []stereo
	for bit, pan := range speakers {
		if mask>>bit&1 != 0 {
			all = append(all, pan)
		}
	}
	for len(all) < channels {
		all = append(all, [...]stereo{offLeft, offRight}[len(all)%2])
	}
	return all[:channels]
}
