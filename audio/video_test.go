package audio

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"burnish/audio/internal/pcm"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

// filmed makes a video with track as its sound. In options, input 0 is the
// picture, 1 the sound, 2 a tone, 3 subtitles and 4 chapters.
func filmed(t testing.TB, name string, track Track, options string) string {
	t.Helper()
	sound, _ := export(t, "sound.wav", track, ExportOptions{})
	seconds := strconv.FormatFloat(float64(track.Frames())/float64(track.Rate()), 'f', 3, 64)
	subtitles := save(t, "a.srt", []byte("1\n00:00:00,400 --> 00:00:00,900\nHello\n"))
	chapters := save(t, "a.txt", []byte(";FFMETADATA1\ntitle=Home\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=6\ntitle=One\n[CHAPTER]\nTIMEBASE=1/10\nSTART=6\nEND=12\ntitle=Two\n"))
	picture := "-c:v mpeg4 -bf 2 "
	if extension(name) == ".webm" {
		picture = "-c:v libvpx "
	}
	if options == "" {
		options = "-map 0 -map 1"
	}
	early, late, _ := strings.Cut(options, "-map")
	path := filepath.Join(t.TempDir(), name)
	tool(t, "ffmpeg", slices.Concat([]string{"-v", "error", "-f", "lavfi", "-i", "testsrc=s=64x48:r=25:d=" + seconds}, strings.Fields(early),
		[]string{"-i", sound, "-f", "lavfi", "-i", "sine=r=48000:d=" + seconds, "-i", subtitles, "-i", chapters}, strings.Fields(picture+"-map"+late), []string{"file:" + path})...)
	return path
}

// A listing is what ffprobe says of a video.
type listing struct {
	Streams []struct {
		Kind        string           `json:"codec_type"`
		Codec       string           `json:"codec_name"`
		SideData    []map[string]any `json:"side_data_list"`
		Tags        struct{ Language, Title, Timecode string }
		Disposition map[string]int
	}
	Packets []struct {
		Stream int     `json:"stream_index"`
		TimeS  float64 `json:"pts_time,string"`
		Hash   string  `json:"data_hash"`
	}
	Chapters []struct {
		StartS float64 `json:"start_time,string"`
		Tags   struct{ Title string }
	}
	Format struct{ Tags struct{ Title string } }
}

func list(t testing.TB, path string) (l listing) {
	text := tool(t, "ffprobe", append(strings.Fields("-v error -show_streams -show_packets -show_chapters -show_format -show_data_hash md5 -of json"), "file:"+path)...)
	must(t, json.Unmarshal(bytes.ReplaceAll(text, []byte(`"und"`), []byte(`""`)), &l))
	return l
}

// packets returns a stream's contents, and their times after the first picture.
func (l listing) packets(stream int) (hashes []string, timesS []float64) {
	for _, p := range l.Packets {
		if p.Stream == stream {
			hashes, timesS = append(hashes, p.Hash), append(timesS, p.TimeS-l.pictureS())
		}
	}
	return hashes, timesS
}

func (l listing) pictureS() float64 {
	first := math.Inf(1)
	for _, p := range l.Packets {
		if p.Stream == 0 {
			first = min(first, p.TimeS)
		}
	}
	return first
}

// clapS returns how long after the first picture the loudest sample of the first sound is played, and that sample.
func clapS(t testing.TB, path string, l listing) (float64, float32) {
	raw := tool(t, "ffmpeg", "-v", "error", "-copyts", "-i", "file:"+path, "-map", "0:a:0", "-af", "aresample=48000:async=1:min_comp=0.00001:min_hard_comp=0.0001:first_pts=0", "-ac", "1", "-f", "f32le", "-")
	x := dsp.Planes(1, len(raw)/4)
	pcm.Decode(x, 0, raw, pcm.Float32)
	peak := slices.MaxFunc(x[0], func(a, b float32) int { return int(1e6 * (a*a - b*b)) })
	return float64(slices.Index(x[0], peak))/48000 - l.pictureS(), peak
}

func TestSoundGoesBackInStepAndTheRestIsCopied(t *testing.T) {
	clap := hiss(48000, 1, 72000)
	for i := range 31 {
		clap.Samples[0][30000+i] = float32(0.9 * math.Sin(math.Pi*float64(i)/30))
	}
	const all = "-map 0 -map 1 -map 2 -map 3 -map_metadata 4 -map_chapters 4 -metadata:s:a:0 language=deu -disposition:a:0 default -disposition:a:1 0 "
	for _, c := range []struct{ from, options, to, codec string }{
		{"-y.mov", all + "-c:s mov_text -timecode 01:02:03:04", "b.mov", "aac"},
		{"a.mov", all + "-c:s mov_text -c:a pcm_s16le", "b.mov", "pcm_s16le"},
		{"late.mp4", "-itsoffset 0.3 " + all + "-c:s mov_text", "b.m4v", "aac"},
		{"offset.mp4", "-map 0 -map 1 -output_ts_offset 2", "b.mp4", "aac"},
		{"other.mov", all + "-c:s mov_text -timecode 01:02:03:04", "b.mp4", "aac"},
		{"fragments.mp4", "-map 0 -map 1 -movflags frag_keyframe+empty_moov", "b.mp4", "aac"},
		{"late.mkv", "-itsoffset 0.3 " + all + "-c:a aac -c:s srt", "b.mkv", "flac"},
		{"a.webm", all + "-c:a libopus", "b.webm", "opus"},
		{"early.ts", "-itsoffset -0.3 -map 0 -map 1 -c:v mpeg2video", "b.mkv", "flac"},
	} {
		t.Run(c.from+" to "+c.to, func(t *testing.T) {
			source := open(t, filmed(t, c.from, clap, c.options))
			inverted := dsptest.Map(dsp.Buffer{RateHz: 48000, Samples: samples(t, source)}, func(v float32) float32 { return -v })
			_, err := PlanOutput(t.Context(), c.to, 48000, 1, ExportOptions{Source: source})
			must(t, err)
			path, _ := export(t, c.to, inverted, ExportOptions{Source: source})
			before, after := list(t, source.Path()), list(t, path)
			wasS, _ := clapS(t, source.Path(), before)
			if isS, peak := clapS(t, path, after); math.Abs(isS-wasS) > 0.0015 || peak > -0.5 { // Matroska counts milliseconds
				t.Errorf("the clap was at %.4f s, and is %.2f at %.4f", wasS, peak, isS)
			}
			if len(after.Streams) != len(before.Streams) || after.Streams[1].Codec != c.codec {
				t.Fatalf("the streams are %+v, of %+v", after.Streams, before.Streams)
			}
			if after.Format != before.Format || len(after.Chapters) != len(before.Chapters) {
				t.Fatalf("the title and chapters are %v and %v, of %v and %v", after.Format, after.Chapters, before.Format, before.Chapters)
			}
			if filepath.Ext(c.from) == ".ts" { // whose packets are framed in another way
				return
			}
			for i, was := range before.Streams {
				if i == 1 {
					was.Codec, was.SideData = c.codec, after.Streams[1].SideData
				}
				if was.Kind == "data" && c.from == "other.mov" { // which are made anew
					continue
				}
				if !reflect.DeepEqual(was, after.Streams[i]) {
					t.Errorf("stream %d was %+v, and is %+v", i, was, after.Streams[i])
				}
				wantHashes, wantS := before.packets(i)
				hashes, timesS := after.packets(i)
				if i != 1 && (!slices.Equal(hashes, wantHashes) || !slices.EqualFunc(timesS, wantS, func(a, b float64) bool { return math.Abs(a-b) < 0.0015 })) {
					t.Errorf("stream %d had packets at %.3f, and has others or at %.3f", i, wantS, timesS)
				}
			}
		})
	}
}

func TestAPhonesOwnBoxesStayAndItsOldSoundGoes(t *testing.T) {
	old := music(48000, 1, 4*48000, 16)
	content := load(t, filmed(t, "a.mov", old, "-map 0 -map 1 -c:a pcm_s16le -timecode 01:02:03:04 -metadata com.apple.quicktime.model=Phone -movflags use_metadata_tags"))
	// A track of timed metadata, a picture that is turned by 90 degrees, and data after the last box.
	content = bytes.ReplaceAll(content, []byte("tmcd"), []byte("mebx"))
	content = patched(content, "tkhd", 44, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF, 0, 0, 0, 0, 0, 0)
	content = append(content, "a camera's trailer"...)
	source := open(t, save(t, "phone.mov", content))
	fresh := music(48000, 1, old.Frames(), 8)
	path, result := export(t, "b.mov", fresh, ExportOptions{Source: source})
	wantNotice(t, result.Notices, "")
	written := load(t, path)
	for _, kept := range []string{"mebx", "com.apple.quicktime.model", "a camera's trailer"} {
		if got, want := bytes.Count(written, []byte(kept)), bytes.Count(content, []byte(kept)); got != want || want == 0 {
			t.Errorf("%q is there %d times of %d", kept, got, want)
		}
	}
	if turn := list(t, path).Streams[0].SideData; len(turn) != 1 || turn[0]["rotation"] != -90.0 {
		t.Errorf("the picture has %v", turn)
	}
	other, result := export(t, "b.mkv", fresh, ExportOptions{Source: source})
	notices, turned := strings.Join(result.Notices, "\n"), len(list(t, other).Streams[0].SideData) > 0
	if !strings.Contains(notices, "(data, mebx) was left out") || !turned && !strings.Contains(notices, "on its side") {
		t.Errorf("in Matroska, the notices are %q", notices)
	}
	trace := interleaved(part(old.Samples, 50000, 50020), pcm.Int16)
	if !bytes.Contains(content, trace) || bytes.Contains(written, trace) || !dsptest.Equal(decodeWithFFmpeg(t, path, 1), fresh.Samples) {
		t.Error("the old sound is still in the file, or the new is not exact")
	}
	// A player that reads straight through must find each second's sound before the next second's picture.
	picture := tool(t, "ffmpeg", "-v", "quiet", "-i", path, "-map", "0:v", "-c", "copy", "-f", "rawvideo", "-")
	sound := bytes.Index(written, interleaved(part(fresh.Samples, 50000, 50200), pcm.Int16))
	if late := bytes.Index(written, picture[len(picture)*3/4:][:16]); sound < 0 || sound > late {
		t.Errorf("the sound at 1 s lies at byte %d, and the picture at 3 s at %d", sound, late)
	}
}

func TestAVideoIsRefusedWithTheReason(t *testing.T) {
	track := hiss(48000, 1, 48000)
	source := open(t, filmed(t, "a.mkv", track, "-map 0 -map 1 -c:a flac"))
	if !source.HasVideo() || open(t, transcode(t, "a.mkv", track, "-c:a flac")).HasVideo() {
		t.Error("HasVideo is wrong")
	}
	refused := func(err error, words string) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
	path := filepath.Join(t.TempDir(), "b.mkv")
	_, err := Export(t.Context(), path, source, ExportOptions{Source: source, Start: 100})
	refused(err, "must keep its length")
	_, err = Export(t.Context(), path, hiss(48000, 1, 40000), ExportOptions{Source: source})
	refused(err, "must keep its length")
	_, err = PlanOutput(t.Context(), "b.webm", 48000, 1, ExportOptions{Source: source})
	refused(err, "WebM cannot hold the streams")
	must(t, os.WriteFile(source.Path(), load(t, source.Path())[:5000], 0o600))
	_, err = Export(t.Context(), path, source, ExportOptions{Source: source})
	refused(err, "has changed or moved")
	if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("something was written: %v", err)
	}
}
