package audio

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/pcm"
)

// A probeReport is the part of ffprobe's JSON that we use.
type probeReport struct {
	Streams  []probeStream
	Chapters []struct {
		Start string `json:"start_time"`
		Tags  probeTags
	}
	Frames []struct {
		Start string `json:"best_effort_timestamp_time"`
	}
	Format struct {
		Name     string `json:"format_name"`
		Start    string `json:"start_time"`
		Duration string
		Tags     probeTags
	}
}

type probeStream struct {
	Index        int
	Kind         string `json:"codec_type"`
	Codec        string `json:"codec_name"`
	SampleFormat string `json:"sample_fmt"`
	Rate         string `json:"sample_rate"`
	Channels     int
	Layout       string `json:"channel_layout"`
	RawBits      string `json:"bits_per_raw_sample"`
	Start        string `json:"start_time"`
	Duration     string
	FrameRate    string `json:"avg_frame_rate"`
	Disposition  struct {
		Default int
		Cover   int `json:"attached_pic"`
	}
	Tags probeTags
}

// probed is what decoding needs to know of a stream. Times count from the container's start.
type probed struct {
	codecName string
	speakers  []uint32 // as for [codec.Arrange], where ffprobe spells them out
	leadS     float64  // before the first sound
	endS      float64  // as the container's index or header has it; 0 if it has none to trust
	padded    bool     // endS is exact, and ffmpeg may give the codec's padding after it
}

var (
	losslessCodecs = strings.Fields("flac alac ape wavpack tta tak shorten mlp truehd wmalossless mp4als")
	formatNames    = map[string]string{"mov": "MP4", "matroska": "Matroska", "ogg": "Ogg", "mp3": "MPEG"}
)

// maxProbeBytes bounds ffprobe's report, which quotes every tag and chapter.
const maxProbeBytes = 32 << 20

// probe learns the streams, depth, length and tags of a file. With a pipe, or
// without ffprobe, the audio is the first stream, counts as lossy and has no tags.
func probe(ctx context.Context, o origin) (*codec.Source, probed, error) {
	unknown := &codec.Source{Format: "other", Encoding: "decoded by ffmpeg", Lossy: true, Stream: o.stream}
	if o.path == "" {
		return unknown, probed{}, nil
	}
	report, err := runProbe(ctx, o, "-show_streams -show_format -show_chapters")
	if errors.Is(err, exec.ErrNotFound) {
		return unknown, probed{}, nil
	} else if err != nil {
		return nil, probed{}, err
	}
	s, p, err := report.source(o.stream)
	if err != nil || report.timedStreams() == 1 {
		return s, p, err
	}
	// A stream's stated start may count the codec's delay, or packets that do not decode.
	first, _ := runProbe(ctx, o, fmt.Sprintf("-select_streams a:%d -read_intervals %%+#16 -show_entries frame=best_effort_timestamp_time", s.Stream-1))
	if len(first.Frames) > 0 && first.Frames[0].Start != "" {
		p.leadS = report.since(first.Frames[0].Start)
		s.Streams[s.Stream-1].StartS = p.leadS
	}
	return s, p, nil
}

func runProbe(ctx context.Context, o origin, options string) (report probeReport, err error) {
	args, err := o.inputArgs()
	if err != nil {
		return report, err
	}
	cmd := toolCommand(ctx, "ffprobe", slices.Concat(args, strings.Fields(options+" -of json"))...)
	var stdout cappedBuffer
	var stderr firstLine
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	switch err := cmd.Run(); {
	case errors.Is(err, exec.ErrNotFound):
		return report, err
	case stdout.full:
		return report, fmt.Errorf("%w: its tags and chapters take more than %d MiB", ErrLimit, maxProbeBytes>>20)
	case err != nil && strings.Contains(string(stderr.text), "moov atom not found"):
		return report, codec.Malformed("the MP4 file has no index: it was cut short, or its recorder never finished it")
	case err != nil || json.Unmarshal(stdout.text, &report) != nil:
		return report, errNoStream(stderr.reason())
	}
	return report, nil
}

func errNoStream(reason string) error {
	return fmt.Errorf("%w: it is not WAV, AIFF, FLAC or MP3, and ffmpeg finds no audio in it%s", ErrNotAudio, reason)
}

type cappedBuffer struct {
	text []byte
	full bool
}

func (b *cappedBuffer) Write(p []byte) (int, error) {
	if b.full = len(b.text)+len(p) > maxProbeBytes; b.full {
		return 0, ErrLimit
	}
	b.text = append(b.text, p...)
	return len(p), nil
}

// probeSeconds returns 0 where ffprobe does not know.
func probeSeconds(text string) float64 {
	const farthest = 1e10 // past the epoch's seconds, with which some streams are stamped
	if n, _ := strconv.ParseFloat(text, 64); -farthest < n && n < farthest {
		return n
	}
	return 0
}

// since returns how long after the container's start a time lies. A day or more is a clock of another kind.
func (r probeReport) since(text string) float64 {
	if seconds := probeSeconds(text) - probeSeconds(r.Format.Start); text != "" && 0 < seconds && seconds < codec.MaxSeconds {
		return seconds
	}
	return 0
}

// timedStreams counts the streams of sound and of moving pictures.
func (r probeReport) timedStreams() (count int) {
	for _, stream := range r.Streams {
		if stream.Kind == "audio" || stream.Kind == "video" && stream.Disposition.Cover == 0 {
			count++
		}
	}
	return count
}

// source describes the audio stream with a number, from 1, or the default one for 0.
func (r probeReport) source(number int) (*codec.Source, probed, error) {
	format, _, _ := strings.Cut(r.Format.Name, ",")
	if slices.Contains([]string{"concat", "hls", "dash"}, format) {
		return nil, probed{}, fmt.Errorf("%w: it is a playlist", ErrNotAudio)
	}
	audio := slices.DeleteFunc(slices.Clone(r.Streams), func(stream probeStream) bool { return stream.Kind != "audio" })
	if len(audio) == 0 {
		return nil, probed{}, errNoStream("")
	}
	s := &codec.Source{Format: cmp.Or(formatNames[format], strings.ToUpper(format))}
	s.Picture = r.timedStreams() > len(audio)
	for i, stream := range audio {
		s.Streams = append(s.Streams, r.describe(stream, i+1))
	}
	if s.Stream = cmp.Or(number, defaultStream(s.Streams)); s.Stream > len(audio) {
		return nil, probed{}, errNoSuchStream(number, len(audio))
	}
	stream, info := audio[s.Stream-1], s.Streams[s.Stream-1]
	s.Encoding, s.Rate, s.Sample = info.Encoding, info.Rate, stream.sample()
	s.Lossy = !strings.HasPrefix(stream.Codec, "pcm_") && !slices.Contains(losslessCodecs, stream.Codec)
	if s.Rate <= 0 {
		return nil, probed{}, fmt.Errorf("%w: ffmpeg finds no sample rate in it", ErrNotAudio)
	} else if err := codec.CheckLimits(s.Rate, 1, 0); err != nil {
		return nil, probed{}, err
	}
	p := probed{codecName: stream.Codec, speakers: stream.speakers()}
	if r.timedStreams() > 1 {
		p.leadS = info.StartS
	}
	p.endS, p.padded = r.end(format, stream, s.Rate)
	p.padded = p.padded && s.Lossy
	s.Frames = s.FramesIn(cmp.Or(p.endS, probeSeconds(r.Format.Duration)))
	for i, c := range r.Chapters {
		s.Meta.Markers = append(s.Meta.Markers, meta.Marker{ID: uint32(i + 1), Start: s.FramesIn(probeSeconds(c.Start)), Label: c.Tags.get("title")})
	}
	s.Meta.Fill(r.Format.Tags.metadata())
	s.Meta.Fill(stream.Tags.metadata())
	s.Meta.AdoptTimeTag()
	if seconds, ok := r.timecode(); ok && len(s.Meta.Bext) == 0 {
		s.Meta.Bext = s.Meta.Bext.WithTimeReference(uint64(s.FramesIn(seconds)))
	}
	return s, p, nil
}

func (r probeReport) describe(stream probeStream, number int) codec.Stream {
	rate, _ := strconv.Atoi(stream.Rate)
	info := codec.Stream{
		Number: number, Index: stream.Index, Encoding: strings.ToUpper(stream.Codec), Rate: rate, Channels: stream.Channels,
		Language: stream.Tags.get("language"), Title: cmp.Or(stream.Tags.get("title"), stream.Tags.get("name")),
		Default: stream.Disposition.Default != 0, StartS: r.since(stream.Start),
	}
	if info.Language == "und" {
		info.Language = ""
	}
	return info
}

// defaultStream returns the number of the stream that a player would take.
func defaultStream(streams []codec.Stream) int {
	marked := slices.IndexFunc(streams, func(s codec.Stream) bool { return s.Default && StreamInfo(s).Decodable() })
	known := slices.IndexFunc(streams, func(s codec.Stream) bool { return StreamInfo(s).Decodable() })
	return cmp.Or(marked+1, known+1, 1)
}

// end returns the end of a stream where the container states it. In the other
// formats ffprobe guesses it from the file's size or its last packets.
func (r probeReport) end(format string, stream probeStream, rateHz int) (seconds float64, exact bool) {
	switch format {
	case "mov":
		seconds = probeSeconds(stream.Duration)
		// iTunes counts the delay and padding in, and gives the true length here.
		if fields := strings.Fields(r.Format.Tags.get("iTunSMPB")); len(fields) > 3 {
			if frames, _ := strconv.ParseUint(fields[3], 16, 40); frames > 0 && float64(frames)/float64(rateHz) <= seconds {
				seconds = float64(frames) / float64(rateHz)
			}
		}
		if seconds > 0 {
			return r.since(stream.Start) + seconds, true
		}
	case "matroska", "asf", "caf", "wv", "ape", "tta":
		var h, m, s float64
		if n, _ := fmt.Sscanf(stream.Tags.get("DURATION"), "%f:%f:%f", &h, &m, &s); n == 3 {
			return r.since(fmt.Sprint(3600*h + 60*m + s)), false
		} else if len(r.Streams) == 1 {
			return r.since(r.Format.Duration), false
		}
	}
	return 0, false
}

// speakerNames are ffmpeg's, in the order of WAV's mask.
var speakerNames = strings.Fields("FL FR FC LFE BL BR FLC FRC BC SL SR TC TFL TFC TFR TBL TBC TBR")

// speakers reads a layout such as "3 channels (FL+FC+FR)".
func (stream probeStream) speakers() (speakers []uint32) {
	_, list, found := strings.Cut(strings.TrimSuffix(stream.Layout, ")"), " channels (")
	if !found {
		return nil
	}
	for name := range strings.SplitSeq(list, "+") {
		speakers = append(speakers, uint32(slices.Index(speakerNames, name)+1))
	}
	return speakers
}

func (stream probeStream) sample() pcm.Format {
	switch bits, _ := strconv.Atoi(stream.RawBits); strings.TrimSuffix(stream.SampleFormat, "p") {
	case "u8", "s16":
		return pcm.Int16
	case "s32":
		if 0 < bits && bits <= 24 {
			return depthFormats["24"]
		}
		return depthFormats["32"]
	case "flt":
		return pcm.Float32
	}
	return depthFormats["64f"]
}
