package riff

import (
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"testing"

	"burnish/audio/internal/meta"
)

func swapped(b []byte) []byte {
	b = slices.Clone(b)
	for word := range slices.Chunk(b[:len(b)/4*4], 4) {
		slices.Reverse(word)
	}
	return b
}

func TestACountPastTheChunkKeepsWhatIsThere(t *testing.T) {
	markers := []meta.Marker{{ID: 7, Start: 100}, {ID: 9, Start: 300}}
	sampler := &meta.Sampler{Note: 60, Product: 3, Loops: []meta.Loop{{ID: 1, Mode: 2, Start: 10, End: 20, Count: 4}}}
	cue, smpl := append(buildCue(markers), "half a point"...), buildSmpl(sampler, 8000)
	le.PutUint32(cue, math.MaxUint32)
	le.PutUint32(smpl[28:], math.MaxUint32)
	if got := parseCue(cue, le); !slices.Equal(got, markers) {
		t.Errorf("got %v", got)
	}
	if got := parseSmpl(smpl, le); !reflect.DeepEqual(got, sampler) {
		t.Errorf("got %v", got)
	}
}

// FuzzPoints checks that either byte order gives the same, and that it survives writing.
func FuzzPoints(f *testing.F) {
	f.Add(buildCue([]meta.Marker{{ID: 1, Start: 5}}))
	f.Add(buildSmpl(&meta.Sampler{Note: 57, Loops: []meta.Loop{{Start: 1, End: 9}}}, 8000))
	f.Fuzz(func(t *testing.T, body []byte) {
		markers, sampler := parseCue(body, le), parseSmpl(body, le)
		if len(markers)*itemBytes > len(body) || !slices.Equal(parseCue(swapped(body), binary.BigEndian), markers) || !slices.Equal(parseCue(buildCue(markers), le), markers) {
			t.Errorf("the markers %v do not come back", markers)
		}
		if !reflect.DeepEqual(parseSmpl(swapped(body), binary.BigEndian), sampler) || !reflect.DeepEqual(parseSmpl(buildSmpl(sampler, 8000), le), sampler) {
			t.Errorf("the sampler %v does not come back", sampler)
		}
	})
}
