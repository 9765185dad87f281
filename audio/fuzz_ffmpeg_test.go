package audio

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"burnish/audio/internal/ape"
	"burnish/audio/internal/codec"
	"burnish/audio/internal/ogg"
)

// FuzzProbe checks that any report of ffprobe's is refused, or gives a stream
// that exists, times that can be used, and metadata that can be written.
func FuzzProbe(f *testing.F) {
	f.Add(`{"streams":[{"codec_type":"video","avg_frame_rate":"30000/1001","start_time":"0.1","tags":{"timecode":"01:00:00;02"}},
		{"index":1,"codec_type":"audio","codec_name":"aac","sample_rate":"48000","channels":2,"start_time":"0.5","duration":"3","disposition":{"default":1}}],
		"chapters":[{"start_time":"1","tags":{"title":"a"}}],"format":{"format_name":"mov,mp4","start_time":"0","tags":{"iTunSMPB":" 0 840 1C 1000","location":"+1.0+2.0/"}}}`, uint8(0))
	f.Add(`{"streams":[{"codec_type":"audio","codec_name":"flac","sample_fmt":"s32","bits_per_raw_sample":"24","sample_rate":"8000",
		"tags":{"DURATION":"00:00:03.5","time_reference":"7"}}],"format":{"format_name":"matroska","duration":"nan"}}`, uint8(1))
	f.Fuzz(func(t *testing.T, text string, number uint8) {
		var report probeReport
		if json.Unmarshal([]byte(text), &report) != nil {
			return
		}
		s, p, err := report.source(int(number))
		if err != nil {
			return
		}
		must(t, codec.CheckLimits(s.Rate, 1, 0))
		usable := 0 <= p.leadS && p.leadS <= codec.MaxSeconds && p.endS >= 0 && !math.IsInf(p.endS, 0)
		if !usable || s.Frames < 0 || !s.Sample.Valid() || s.Streams[s.Stream-1].Number != s.Stream || number != 0 && s.Stream != int(number) {
			t.Fatalf("got %+v and %+v", s, p)
		}
		if notice := otherStreamsNotice(streamsOf(s), s.Stream); len(notice) > 1<<15 || strings.Contains(notice, "\n") {
			t.Errorf("the notice is %q", notice)
		}
		checkWritable(t, s.Meta)
	})
}

// FuzzFFmpegLog checks that what is learned does not depend on how the log arrives.
func FuzzFFmpegLog(f *testing.F) {
	f.Add("[info]   Stream #0:0(und): Audio: aac\n[info] Stream mapping:\n[in @ 0x1] [verbose] tb:1/8000 samplefmt:fltp samplerate:8000 chlayout:5.1(side)\n"+
		"[verbose] 0.000000\n[Eval @ 0x2] [info] 1.5\r\n[a] [SWR @ 0x3] [verbose] adding 448 audio samples of silence\n[aac @ 0x4] [error] bad\n", uint8(7))
	f.Fuzz(func(t *testing.T, text string, size uint8) {
		var logs [2]ffmpegLog
		_, _ = io.WriteString(&logs[0], text)
		for part := range slices.Chunk([]byte(text), int(size)+1) {
			_, _ = logs[1].Write(part)
		}
		var sources [2]codec.Source
		for i := range logs {
			var a account
			a.add(&logs[i], false, 0.5, 3)
			sources[i].Rate = 8000
			a.report(&sources[i], probed{})
			if widest := a.widest(); widest.Channels < 0 || strings.ContainsAny(widest.layout, ",;:'[") {
				t.Errorf("%+v would go into a filter", widest)
			}
		}
		if !slices.Equal(sources[0].Notices, sources[1].Notices) || len(logs[0].line) > maxLogLineBytes {
			t.Errorf("whole it gives %q, and in parts %q", sources[0].Notices, sources[1].Notices)
		}
	})
}

// FuzzOgg checks that a file is its links end to end, each of which starts with a first page.
func FuzzOgg(f *testing.F) {
	page := func(flags byte) string {
		return "OggS\x00" + string(flags) + strings.Repeat("\x00", 20) + "\x01\x03abc"
	}
	f.Add([]byte(page(2) + page(2) + page(0) + "rubbish" + page(4)[:29] + page(2) + page(4)))
	f.Fuzz(func(t *testing.T, file []byte) {
		var links [][]byte
		for in := codec.NewPipe(bytes.NewReader(file)); len(in.Peek(1)) > 0; {
			link, err := io.ReadAll(ogg.Link(in))
			if must(t, err); len(link) == 0 || len(links) > 0 && (!ogg.Sniff(link) || link[5]&2 == 0) {
				t.Fatalf("link %d is %q", len(links), link)
			}
			links = append(links, link)
		}
		if !bytes.Equal(slices.Concat(links...), file) || ogg.Count(codec.NewFile(bytes.NewReader(file), int64(len(file)))) != len(links) {
			t.Errorf("the links are %q", links)
		}
	})
}

func FuzzAPE(f *testing.F) {
	f.Add(apeTag([]byte("BM"), "Title", "a\x00b", "Track", "1")[ape.HeaderBytes:])
	f.Fuzz(func(t *testing.T, body []byte) {
		m := ape.Parse(body)
		for _, tag := range m.Tags {
			if tag.Key == "" || tag.Value == "" || !utf8.ValidString(tag.Key+tag.Value) || strings.Contains(tag.Key+tag.Value, "\x00") {
				t.Errorf("got the tag %q", tag)
			}
		}
		checkWritable(t, m)
	})
}
