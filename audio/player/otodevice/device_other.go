//go:build !linux

package otodevice

import (
	"encoding/binary"
	"io"
	"math"
	"sync"
	"time"

	"github.com/ebitengine/oto/v3"

	"burnish/audio/player"
)

const (
	// The driver's buffer and that of oto's mixer add up to the delay of every
	// change. The mixer's grows each time it runs dry, and slowly shrinks again.
	driverBuffer   = 60 * time.Millisecond
	minMixerBuffer = 40 * time.Millisecond
	maxMixerBuffer = 250 * time.Millisecond
	mixerGrowth    = 40 * time.Millisecond
	mixerShrinkage = 50 * time.Microsecond // a read: 100 ms a minute

	frameBytes = 4 * player.DeviceChannels
)

// The one context follows the default device when that changes or comes back.
var otoContext = sync.OnceValues(func() (*oto.Context, error) {
	ctx, ready, err := oto.NewContext(&oto.NewContextOptions{
		SampleRate:   player.DeviceRateHz,
		ChannelCount: player.DeviceChannels,
		Format:       oto.FormatFloat32LE,
		BufferSize:   driverBuffer,
	})
	if err != nil {
		return nil, err
	}
	select {
	case <-ready:
		return ctx, ctx.Err() // a missing device shows only here
	case <-time.After(openTimeout):
		return nil, errNoAnswer
	}
})

func open() (player.Device, error) {
	ctx, err := otoContext()
	if err != nil {
		return nil, err
	}
	d := &device{ctx: ctx, buffer: minMixerBuffer}
	d.out = ctx.NewPlayer(d)
	d.out.SetBufferSize(frames(d.buffer) * frameBytes)
	return d, nil
}

type device struct {
	ctx *oto.Context
	out *oto.Player

	mu       sync.Mutex
	fill     func([]float32) // nil once closed
	samples  []float32
	buffer   time.Duration // what oto's mixer is to hold
	given    int           // frames handed to oto
	heard    int           // as of heardAt
	heardAt  time.Time
	reported int // by Heard, which never steps back
}

func (d *device) Start(fill func([]float32)) {
	d.mu.Lock()
	d.fill = fill
	d.mu.Unlock()
	d.out.Play()
}

// Read only tops oto's buffer up. Filling all of p would nearly double the delay.
func (d *device) Read(p []byte) (int, error) {
	buffered := d.out.BufferedSize() / frameBytes

	d.mu.Lock()
	defer d.mu.Unlock()
	if d.fill == nil {
		return 0, io.EOF
	}
	if buffered == 0 && d.given > 0 {
		d.buffer = min(d.buffer+mixerGrowth, maxMixerBuffer)
	} else {
		d.buffer = max(d.buffer-mixerShrinkage, minMixerBuffer)
	}
	d.out.SetBufferSize(frames(d.buffer) * frameBytes)

	count := max(min(frames(d.buffer)-buffered, len(p)/frameBytes), 0)
	d.samples = append(d.samples[:0], make([]float32, count*player.DeviceChannels)...)
	d.fill(d.samples)
	for i, v := range d.samples {
		binary.LittleEndian.PutUint32(p[4*i:], math.Float32bits(v))
	}
	// oto has just taken a period, which waits behind a full driver buffer.
	d.heard, d.heardAt = d.given-buffered-frames(driverBuffer*3/2), time.Now()
	d.given += count
	return count * frameBytes, nil
}

// Heard runs on between oto's reads, so that a playhead moves evenly.
func (d *device) Heard() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.reported = max(d.reported, d.heard+frames(min(time.Since(d.heardAt), driverBuffer/2)))
	return d.reported
}

func (d *device) Err() error {
	if err := d.ctx.Err(); err != nil {
		return stopped(err)
	}
	return nil
}

// Close pauses oto's player, which is all that can be done with one.
func (d *device) Close() {
	d.mu.Lock()
	d.fill = nil
	d.mu.Unlock()
	d.out.Pause()
}
