package flac

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	_ "image/jpeg" // a picture block states the picture's size
	_ "image/png"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/riff"
)

const (
	maxBlockBytes = 1<<24 - 1
	maskKey       = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"
	riffID        = "riff" // the application of `flac --keep-foreign-metadata`
)

// defaultMasks are the speakers that FLAC assumes for each number of channels.
var defaultMasks = [9]uint32{3: 0x7, 4: 0x33, 5: 0x607, 6: 0x60F, 7: 0x70F, 8: 0x63F}

type block struct {
	kind byte
	body []byte
}

func parseMetadata(h *codec.Header, blocks []block) {
	var chunks []meta.Chunk
	var tracks []meta.Marker
	for _, b := range blocks {
		f := codec.Fields{Rest: b.body, Order: be}
		switch b.kind {
		case typeVorbisComment:
			parseVorbisComment(&h.Meta, codec.Fields{Rest: b.body, Order: le})
		case typePicture:
			if p := parsePicture(&f); !f.Short {
				h.Meta.Pictures = append(h.Meta.Pictures, p)
			}
		case typeCueSheet:
			tracks = parseCueSheet(f)
		case typeApplication:
			if f.Order = le; string(f.Bytes(4)) == riffID {
				chunks = append(chunks, meta.Chunk{ID: string(f.Bytes(4)), Body: f.Counted()})
			}
		}
	}
	h.ChannelMask = defaultMasks[h.Channels]
	if mask, err := strconv.ParseUint(h.Meta.TakeTag(maskKey), 0, 32); err == nil {
		h.ChannelMask = uint32(mask)
	}
	chapters := takeChapters(&h.Meta, h.Rate)
	h.Meta.Fill(riff.Parse(chunks, le, h.Rate))
	h.Meta.Fill(meta.Metadata{Markers: chapters})
	h.Meta.Fill(meta.Metadata{Markers: tracks})
}

func parseVorbisComment(m *meta.Metadata, f codec.Fields) {
	f.Counted() // vendor
	for range f.Uint32() {
		key, value, _ := strings.Cut(meta.Text(f.Counted()), "=")
		if f.Short {
			return
		}
		m.AddTag(key, value)
	}
}

func parsePicture(f *codec.Fields) meta.Picture {
	p := meta.Picture{Kind: uint8(f.Uint32()), MIME: meta.Text(f.Counted()), Description: meta.Text(f.Counted())}
	f.Bytes(16) // size and colours
	p.Data = f.Counted()
	return p
}

// parseCueSheet returns a marker at the start of each track.
func parseCueSheet(f codec.Fields) (markers []meta.Marker) {
	f.Bytes(395) // catalogue number, lead-in and flags
	for range f.Uint8() {
		start, number := f.Uint64(), f.Uint8()
		f.Bytes(26) // ISRC and flags
		indexes, base := f.Uint8(), start
		for range indexes {
			if offset := f.Uint64(); f.Uint8() == 1 { // index 0 is the pause before the track
				start = base + offset
			}
			f.Bytes(3)
		}
		if !f.Short && indexes > 0 && start < 1<<36 { // the lead-out has no index
			markers = append(markers, meta.Marker{ID: uint32(number), Start: int(start), Label: fmt.Sprintf("Track %02d", number)})
		}
	}
	return markers
}

var (
	chapterKey  = regexp.MustCompile(`^CHAPTER(\d+)(NAME)?$`)
	chapterTime = regexp.MustCompile(`^(\d{1,3}):(\d\d):(\d\d(?:\.\d+)?)$`)
)

// takeChapters turns the comments of the Vorbis chapter extension into markers.
func takeChapters(m *meta.Metadata, rateHz int) (markers []meta.Marker) {
	names := map[string]string{}
	var numbers []string
	m.Tags = slices.DeleteFunc(m.Tags, func(t meta.Tag) bool {
		key := chapterKey.FindStringSubmatch(t.Key)
		if key == nil {
			return false
		}
		if key[2] != "" {
			names[key[1]] = t.Value
		} else if parts := chapterTime.FindStringSubmatch(t.Value); parts != nil {
			var seconds float64
			for _, part := range parts[1:] {
				n, _ := strconv.ParseFloat(part, 64) // the pattern admits only numbers
				seconds = 60*seconds + n
			}
			numbers = append(numbers, key[1])
			markers = append(markers, meta.Marker{ID: uint32(len(numbers)), Start: int(seconds*float64(rateHz) + 0.5)})
		}
		return true
	})
	for i, number := range numbers {
		markers[i].Label = names[number]
	}
	return markers
}

// buildMetadata returns the blocks after STREAMINFO. Tags and pictures have
// blocks of their own. The rest goes in as the head of a WAV file, from which
// `flac -d --keep-foreign-metadata` restores a Broadcast Wave file.
func buildMetadata(h codec.Header) (blocks []block, notices []string) {
	blocks = append(blocks, block{typeVorbisComment, buildVorbisComment(h)})
	for _, p := range h.Meta.Pictures {
		blocks = append(blocks, block{typePicture, buildPicture(p)})
	}
	if m := &h.Meta; len(m.Bext)+len(m.IXML)+len(m.Markers)+len(m.Opaque) > 0 || m.Sampler != nil {
		m.Tags, m.Pictures = nil, nil
		var pieces [][]byte
		pieces, notices = riff.Head(h)
		for _, p := range pieces {
			blocks = append(blocks, block{typeApplication, append([]byte(riffID), p...)})
		}
	}
	count := len(blocks)
	if blocks = slices.DeleteFunc(blocks, func(b block) bool { return len(b.body) > maxBlockBytes }); len(blocks) < count {
		notices = append(notices, "some metadata was left out: FLAC holds at most 16 MiB in one piece")
	}
	return append(blocks, block{typePadding, make([]byte, 1024)}), notices // room for a tag editor
}

// OggComments returns h's tags, markers and pictures as an Ogg stream holds them, each as KEY=value.
func OggComments(h codec.Header) []string {
	comments := textComments(h)
	for _, p := range h.Meta.Pictures {
		comments = append(comments, "METADATA_BLOCK_PICTURE="+base64.StdEncoding.EncodeToString(buildPicture(p)))
	}
	return comments
}

func textComments(h codec.Header) (comments []string) {
	for _, t := range h.Meta.TagsWithTime() {
		key := strings.Map(func(r rune) rune {
			if r < ' ' || r > '}' || r == '=' {
				return '_'
			}
			return r
		}, t.Key)
		comments = append(comments, key+"="+t.Value)
	}
	// Players show chapters, of which the extension numbers a thousand.
	for i, k := range h.Meta.Markers[:min(len(h.Meta.Markers), 1000)] {
		ms := meta.Rescale(k.Start, h.Rate, 1000)
		comments = append(comments, fmt.Sprintf("CHAPTER%03d=%02d:%02d:%02d.%03d", i, ms/3600000, ms/60000%60, ms/1000%60, ms%1000))
		if k.Label != "" {
			comments = append(comments, fmt.Sprintf("CHAPTER%03dNAME=%s", i, k.Label))
		}
	}
	return comments
}

func buildVorbisComment(h codec.Header) []byte {
	comments := textComments(h)
	if h.ChannelMask != defaultMasks[h.Channels] {
		comments = append(comments, fmt.Sprintf("%s=0x%04X", maskKey, h.ChannelMask))
	}
	const vendor = "Burnish"
	b := le.AppendUint32(append(le.AppendUint32(nil, uint32(len(vendor))), vendor...), uint32(len(comments)))
	for _, c := range comments {
		b = append(le.AppendUint32(b, uint32(len(c))), c...)
	}
	return b
}

func buildPicture(p meta.Picture) []byte {
	b := be.AppendUint32(nil, uint32(p.Kind))
	for _, text := range []string{p.MIME, p.Description} {
		b = append(be.AppendUint32(b, uint32(len(text))), text...)
	}
	size, _, _ := image.DecodeConfig(bytes.NewReader(p.Data)) // zeros mean unknown
	for _, n := range []int{size.Width, size.Height, 0, 0, len(p.Data)} {
		b = be.AppendUint32(b, uint32(n))
	}
	return append(b, p.Data...)
}
