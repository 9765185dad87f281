package audio

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"slices"
	"strconv"
	"strings"

	"burnish/audio/flac"
	"burnish/audio/internal/id3"
	"burnish/audio/internal/meta"
)

var (
	// muxerKeys are ffmpeg's names for the tags that it knows by another.
	muxerKeys = map[string]string{TagTrack: "track", TagDisc: "disc", TagAlbumArtist: "album_artist", "BPM": "tmpo"}
	// isoKeys are the tags that ffmpeg can put in an MP4 file.
	isoKeys = strings.Fields(`TITLE ARTIST ALBUM ALBUMARTIST TRACKNUMBER DISCNUMBER DATE GENRE COMMENT COMPOSER
		COPYRIGHT GROUPING LYRICS DESCRIPTION KEYWORDS COMPILATION BPM`)
)

// fitMetadata returns what the file can hold of the header's, and notes the rest.
func (e *encoder) fitMetadata() meta.Metadata {
	from, c := e.header.Meta, e.container
	m := meta.Metadata{Tags: from.TagsWithTime(), Pictures: slices.Clone(from.Pictures), Markers: from.Markers}
	m.TakeTag("ENCODER")
	var left []string
	leave := func(what string, has bool) {
		if has && !slices.Contains(left, what) {
			left = append(left, what)
		}
	}
	leave("the Broadcast Wave fields", from.Bext.Describes() || len(from.IXML) > 0)
	leave("the sampler's settings", from.Sampler != nil)
	leave("other programs' chunks", len(from.Opaque) > 0)
	if c.muxer != "opus" {
		joinTotal(&m, TagTrack, trackTotalKey, "TOTALTRACKS")
		joinTotal(&m, TagDisc, "DISCTOTAL", "TOTALDISCS")
	}
	if (c.muxer == "mp3" || c.iso()) && len(m.Chapters(e.header.Frames)) > id3.MaxChapters {
		leave(fmt.Sprintf("markers past the first %d", id3.MaxChapters), true)
		m.Markers = m.Chapters(e.header.Frames)[:id3.MaxChapters]
	}
	m.Tags = slices.DeleteFunc(m.Tags, func(t meta.Tag) bool {
		unknown := c.iso() && !slices.Contains(isoKeys, t.Key)
		leave("the tag "+t.Key, unknown)
		return unknown
	})
	m.Pictures = slices.DeleteFunc(m.Pictures, func(p meta.Picture) bool {
		unfit := c.Video || c.iso() && coverDecoder(p) == ""
		leave("a picture", unfit)
		return unfit
	})
	if len(left) > 0 {
		e.notices = append(e.notices, fmt.Sprintf("left out, for want of a place in %s: %s", c.Name, strings.Join(left, ", ")))
	}
	return m
}

// joinTotal writes a number and its total as 3/12.
func joinTotal(m *meta.Metadata, key string, totalKeys ...string) {
	number, total := m.TakeTag(key), ""
	for _, k := range totalKeys {
		total = cmp.Or(m.TakeTag(k), total)
	}
	if number != "" && total != "" && !strings.Contains(number, "/") {
		number += "/" + total
	}
	m.AddTag(key, number)
}

// A tagInput is a file for ffmpeg to read, since lyrics or a cover are too long for a command line.
type tagInput struct {
	demuxer string
	content []byte
}

// tagOptions returns the inputs that are to follow the audio's, and the output's options that use them.
func (e *encoder) tagOptions() (inputs []tagInput, outputs []string) {
	h := e.header
	h.Meta = e.fitMetadata()
	tags := h.Meta.Tags
	if e.container.muxer == "opus" { // ffmpeg has no covers for Ogg, and misplaces its chapters by a second
		tags = nil
		for _, comment := range flac.OggComments(h) {
			key, value, _ := strings.Cut(comment, "=")
			tags = append(tags, meta.Tag{Key: key, Value: value})
		}
		h.Meta = meta.Metadata{}
	}
	var text strings.Builder
	text.WriteString(";FFMETADATA1\n")
	outputs = []string{"-map_metadata", "1", "-map_chapters", "1"}
	for _, t := range joinRepeats(tags) {
		key := cmp.Or(muxerKeys[t.Key], t.Key)
		if t.Key == "BPM" && !e.container.iso() {
			key = t.Key
		}
		if strings.HasSuffix(t.Value, `\`) { // with which ffmpeg 5 would join the next line on
			outputs = append(outputs, "-metadata", key+"="+t.Value)
		} else {
			fmt.Fprintf(&text, "%s=%s\n", escaper.Replace(key), escaper.Replace(t.Value))
		}
	}
	chapters := h.Meta.Chapters(h.Frames)
	if e.container.iso() && len(chapters) > 0 && chapters[0].Start > 0 { // or the first would move to the start
		chapters = slices.Insert(chapters, 0, meta.Marker{Length: chapters[0].Start})
	}
	for _, k := range chapters {
		fmt.Fprintf(&text, "[CHAPTER]\nTIMEBASE=1/%d\nSTART=%d\nEND=%d\ntitle=%s\n", h.Rate, k.Start, k.Start+k.Length, escaper.Replace(strings.TrimRight(k.Label, `\`)))
	}
	inputs = []tagInput{{"ffmetadata", []byte(text.String())}}
	for i, p := range h.Meta.Pictures {
		inputs = append(inputs, tagInput{coverDecoder(p) + "_pipe", p.Data})
		stream := ":" + strconv.Itoa(1+i)
		outputs = append(outputs, "-map", strconv.Itoa(2+i), "-c"+stream, "copy", "-disposition"+stream, "attached_pic")
	}
	return inputs, outputs
}

// coverDecoder returns "jpeg" or "png", or "" for a picture that is neither.
func coverDecoder(p meta.Picture) string {
	if size, kind, err := image.DecodeConfig(bytes.NewReader(p.Data)); err == nil && size.Width > 0 && (kind == "jpeg" || kind == "png") {
		return kind
	}
	return ""
}

var escaper = strings.NewReplacer(`\`, `\\`, "=", `\=`, ";", `\;`, "#", `\#`, "[", `\[`, "\n", "\\\n", "\r", "\\\r")

// joinRepeats leaves one tag for each key, which is all that ffmpeg keeps.
func joinRepeats(tags []meta.Tag) (joined []meta.Tag) {
	at := map[string]int{}
	for _, t := range tags {
		switch i, seen := at[t.Key]; {
		case !seen:
			at[t.Key], joined = len(joined), append(joined, t)
		case t.Key != "METADATA_BLOCK_PICTURE":
			joined[i].Value += "; " + t.Value
		}
	}
	return joined
}
