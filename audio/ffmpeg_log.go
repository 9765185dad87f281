package audio

import (
	"bytes"
	"math/bits"
	"regexp"
	"strconv"
	"strings"

	"burnish/audio/internal/codec"
)

// An ffmpegLog takes what a decoding ffmpeg says at "level+verbose", and keeps
// what bears on the sound. Read it once the process has ended.
type ffmpegLog struct {
	line []byte // unfinished

	fault     firstLine
	streams   int       // of audio, in the input
	mapped    bool      // the input has been listed
	shape     shape     // that the filters were last set up for
	stretches []stretch // of one shape each
	gapS      float64   // where the first gap starts
	silence   int       // frames put into gaps
}

// A shape has ffmpeg's name for its layout, such as "5.1(side)".
type shape struct {
	codec.Shape
	layout string
}

type stretch struct {
	shape
	startS float64
}

// Past these the rest is ignored.
const (
	maxLogLineBytes = 1024
	maxStretches    = 4096
)

var (
	logLine    = regexp.MustCompile(`^((?:\[[^\]]*\] )*?)\[(panic|fatal|error|warning|info|verbose)\] (.*)`)
	logShape   = regexp.MustCompile(`^tb:\S+ samplefmt:\S+ samplerate:(\d{1,7}) chlayout:([\w.()+ -]+)$`)
	logSilence = regexp.MustCompile(`^adding (\d{1,9}) audio samples of silence`)
	logStream  = regexp.MustCompile(`^ {1,4}Stream #0:\d+\S*: Audio: `)
)

func (l *ffmpegLog) Write(p []byte) (int, error) {
	for part := range bytes.Lines(p) {
		l.line = append(l.line, part[:min(len(part), maxLogLineBytes-len(l.line))]...)
		if part[len(part)-1] == '\n' {
			l.take(strings.TrimRight(string(l.line), "\r\n"))
			l.line = l.line[:0]
		}
	}
	return len(p), nil
}

func (l *ffmpegLog) take(line string) {
	parts := logLine.FindStringSubmatch(line)
	if parts == nil {
		return
	}
	speaker, level, text := parts[1], parts[2], parts[3]
	switch {
	case level == "error" || level == "fatal" || level == "panic":
		if len(l.fault.text) == 0 {
			l.fault.text = []byte(text)
		}
	case speaker == "" && !l.mapped: // ffmpeg itself, which also quotes the file's tags
		l.mapped = strings.HasPrefix(text, "Stream mapping:")
		if logStream.MatchString(text) {
			l.streams++
		}
	case speaker == "" || strings.Contains(speaker, "[Eval"):
		l.takeTime(text, level == "verbose")
	default:
		if found := logShape.FindStringSubmatch(text); found != nil {
			rate, _ := strconv.Atoi(found[1])
			l.shape = shape{codec.Shape{Rate: rate, Channels: layoutChannels(found[2])}, found[2]}
		} else if found := logSilence.FindStringSubmatch(text); found != nil {
			frames, _ := strconv.Atoi(found[1])
			l.silence += frames
		}
	}
}

// takeTime takes a number printed by [clockFilter]: the start of a stretch, or of a gap.
func (l *ffmpegLog) takeTime(text string, startsStretch bool) {
	seconds, err := strconv.ParseFloat(text, 64)
	switch known := err == nil && -codec.MaxSeconds <= seconds && seconds <= codec.MaxSeconds; {
	case known && startsStretch && len(l.stretches) < maxStretches:
		l.stretches = append(l.stretches, stretch{l.shape, seconds})
	case known && !startsStretch && l.silence == 0:
		l.gapS = seconds
	}
}

// layoutChannels counts the channels of a layout as ffmpeg names it, or returns 0.
func layoutChannels(layout string) (channels int) {
	name, _, _ := strings.Cut(layout, "(")
	if n, ok := map[string]int{"mono": 1, "stereo": 2, "downmix": 2, "quad": 4, "hexagonal": 6, "octagonal": 8, "cube": 8}[name]; ok {
		return n
	}
	if mask, err := strconv.ParseUint(name, 0, 64); err == nil { // before ffmpeg 5.1
		return bits.OnesCount64(mask)
	}
	name, _, _ = strings.Cut(name, " ") // "3 channels"
	for group := range strings.SplitSeq(name, ".") {
		n, _ := strconv.ParseUint(group, 10, 8)
		channels += int(n)
	}
	return channels
}
