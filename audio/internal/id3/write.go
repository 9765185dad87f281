package id3

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"burnish/audio/internal/meta"
)

const utf8Encoding = "\x03"

// Build returns a version 2.4 tag.
func Build(tags []meta.Tag, pictures []meta.Picture) []byte {
	return asTag(buildFrames(tags, pictures))
}

// MaxChapters is as many as a table of contents lists.
const MaxChapters = 255

// BuildWithChapters is [Build] with the first [MaxChapters] markers as chapters.
func BuildWithChapters(m meta.Metadata, rateHz, frames int) []byte {
	all := buildFrames(m.Tags, m.Pictures)
	chapters := m.Chapters(frames)
	chapters = chapters[:min(len(chapters), MaxChapters)]
	const topLevelAndOrdered = 3
	contents := []byte{'t', 'o', 'c', 0, topLevelAndOrdered, byte(len(chapters))}
	for i, k := range chapters {
		body := fmt.Appendf(nil, "ch%d\x00", i)
		contents = append(contents, body...)
		for _, frame := range []int{k.Start, k.Start + k.Length} {
			body = be.AppendUint32(body, uint32(meta.Rescale(frame, rateHz, 1000)))
		}
		body = be.AppendUint64(body, math.MaxUint64) // no byte offsets
		if k.Label != "" {
			body = appendFrame(body, "TIT2", []byte(utf8Encoding+k.Label))
		}
		all = appendFrame(all, "CHAP", body)
	}
	if len(chapters) > 0 {
		all = appendFrame(all, "CTOC", contents)
	}
	return asTag(all)
}

func asTag(frames []byte) []byte {
	return append(appendSyncsafe([]byte("ID3\x04\x00\x00"), len(frames)), frames...)
}

func buildFrames(tags []meta.Tag, pictures []meta.Picture) []byte {
	var keys []string
	values := map[string][]string{}
	for _, t := range tags {
		if values[t.Key] == nil {
			keys = append(keys, t.Key)
		}
		values[t.Key] = append(values[t.Key], t.Value)
	}
	var frames []byte
	for _, key := range keys {
		id, name := frameNames.Name(key), ""
		switch other, isOther := strings.CutPrefix(key, otherPrefix); {
		case id == "COMM" || id == "USLT":
			name = "XXX\x00" // an unknown language, and no description
		case isOther && isTextFrame(other):
			id = other
		case id == "":
			id, name = "TXXX", key+"\x00"
		}
		frames = appendFrame(frames, id, []byte(utf8Encoding+name+strings.Join(values[key], "\x00")))
	}
	for _, p := range pictures {
		body := slices.Concat([]byte(utf8Encoding+p.MIME), []byte{0, p.Kind}, []byte(p.Description+"\x00"), p.Data)
		frames = appendFrame(frames, "APIC", body)
	}
	return frames
}

func appendFrame(b []byte, id string, body []byte) []byte {
	return append(append(appendSyncsafe(append(b, id...), len(body)), 0, 0), body...)
}

func appendSyncsafe(b []byte, n int) []byte {
	return append(b, byte(n>>21&0x7F), byte(n>>14&0x7F), byte(n>>7&0x7F), byte(n&0x7F))
}
