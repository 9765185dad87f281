package mp3

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"

	gomp3 "github.com/hajimehoshi/go-mp3"

	"burnish/audio/internal/codec"
)

// A decoder hands the library one frame at a time, so that a damaged frame or a
// tag costs no more than its own length.
type decoder struct {
	*reading
	library  *gomp3.Decoder
	feed     bytes.Buffer
	stereo   [1152 * 4]byte
	channels int // of the first frame, or 0 once a change has been noted
}

func (d *decoder) next() ([]byte, error) {
	frame, at := d.nextFrame()
	h, s := d.mender.last, d.source
	switch {
	case frame == nil:
		return nil, io.EOF
	case h.rate() != s.Rate:
		s.Doubt = "part of the MP3 has another sample rate, and the built-in decoder left it out"
		return nil, nil
	case h.channels() > s.Channels:
		s.Doubt = "the MP3 turns from mono to stereo, and the built-in decoder kept only the left"
	case d.channels != 0 && h.channels() != d.channels:
		s.NoteChange(at, codec.Shape{Rate: s.Rate, Channels: d.channels}, codec.Shape{Rate: s.Rate, Channels: h.channels()})
		d.channels = 0
	}
	out := d.stereo[:4*h.frames()]
	if !d.decode(out, frame) {
		clear(out)
		d.library = nil
		d.noteDamage(at)
	}
	if s.Channels == 1 { // the library doubles it
		for i := range h.frames() {
			out[2*i], out[2*i+1] = out[4*i], out[4*i+1]
		}
	}
	return out[:h.frames()*s.FrameBytes()], nil
}

// decode fills out with 16-bit stereo, and reports whether it could.
func (d *decoder) decode(out, frame []byte) (ok bool) {
	defer func() {
		if recover() != nil { // the library indexes its tables with unchecked fields
			ok = false
		}
	}()
	d.feed.Reset()
	d.feed.Write(frame)
	if d.library == nil {
		var err error
		if d.library, err = gomp3.NewDecoder(&d.feed); err != nil {
			return false
		}
	}
	_, err := io.ReadFull(d.library, out)
	return err == nil
}

// watchPeaks casts doubt on the source if its 16-bit PCM reaches full scale.
func watchPeaks(decoded io.Reader, s *codec.Source) io.Reader {
	block := make([]byte, 1152*4)
	return codec.Blocks(func() ([]byte, error) {
		n, err := decoded.Read(block) // always whole frames
		for i := 0; i+1 < n; i += 2 {
			if v := int16(binary.LittleEndian.Uint16(block[i:])); v == math.MaxInt16 || v <= -math.MaxInt16 {
				s.Doubt = "the built-in decoder clipped peaks past full scale"
			}
		}
		return block[:n], err
	})
}
