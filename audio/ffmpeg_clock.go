package audio

import (
	"fmt"
	"slices"
	"strings"
)

// maxGapS is the longest step in a stream's time stamps that counts as missing
// sound. A longer one is a clock that was reset.
const maxGapS = 600

// looseCodecs have blocks of many sizes, and time stamps that are off by part
// of one. The empty name stands for a pipe's codec, which is not known.
var looseCodecs = []string{"", "vorbis", "wmav1", "wmav2", "wmapro", "wmavoice", "wmalossless", "cook"}

// minGapS returns the shortest step that counts as missing sound.
func (d *ffmpegDecoder) minGapS() float64 {
	switch coded := d.source.Coded; {
	case coded != nil && coded.ManyRates:
		return maxGapS
	case slices.Contains(looseCodecs, d.codecName):
		return 0.1
	}
	return 0.015 // the usual codecs' frames last 20 ms or more
}

// clockFilter returns ffmpeg filters that put silence where a stream's time
// stamps say that sound is missing.
//
// aresample would do so by itself, but it also follows jitter and a clock's
// slow drift, cutting holes into sound that is whole: an ordinary Vorbis file
// gets one at each transient. So it is given time stamps that count the samples,
// and leap only where the stream's own leap ahead of that count. Nothing is
// ever dropped.
func clockFilter(minGapS float64) string {
	// What print writes is read by an ffmpegLog.
	program := strings.NewReplacer("OUT", "0", "DUE", "1", "RESET", "2", "STEP", "3", "LENGTH", "NB_SAMPLES/SR").Replace(strings.Join([]string{
		"if(eq(N,0),st(OUT,st(DUE,print(T,40))))",
		"st(STEP,T-ld(DUE))",
		fmt.Sprintf("if(gt(abs(ld(STEP)),%d),st(RESET,ld(RESET)+ld(STEP)))", maxGapS),
		"st(STEP,min(ld(STEP),T-ld(RESET)-ld(OUT)))",
		fmt.Sprintf("if(gt(ld(STEP),%g),st(OUT,print(ld(OUT),32)+ld(STEP)))", minGapS),
		"st(DUE,T+LENGTH)",
		"round((st(OUT,ld(OUT)+LENGTH)-LENGTH)/TB)",
	}, ";"))
	return "asetpts='" + program + "',aresample=async=1:min_hard_comp=0.005"
}
