package audio

import (
	"bytes"
	"testing"

	"burnish/dsp"
	"burnish/dsp/edit"
)

func TestACutAndAChosenChannelKeepTheBitsOfAWideSource(t *testing.T) {
	const frames, fade = 1000, 40
	var body, right []byte
	for i := range uint32(frames) {
		body = le.AppendUint32(le.AppendUint32(body, 0x12345679+i), 0x23456789+3*i)
		right = append(right, body[len(body)-4:]...)
	}
	source := open(t, save(t, "source.wav", wave(fmtChunk(1, 2, 8000, 8, 32), chunk("data", body))))
	times := edit.NewMap(frames, 8000, []dsp.Span{{End: 100}, {Start: 400, End: 600}}, 1, 8000)
	track := times.Apply(dsp.Buffer{RateHz: 8000, Samples: samples(t, source)[1:]})
	path, _ := export(t, "a.wav", track, ExportOptions{Source: source, Times: times, Channels: []int{2}})
	if file := load(t, path); !bytes.Contains(file, right[4*100:4*(400-fade)]) || !bytes.HasSuffix(file, right[4*(600+fade):]) {
		t.Error("the samples beside the cut changed")
	}
}
