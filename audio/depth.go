package audio

import (
	"fmt"
	"slices"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/pcm"
)

// A Depth is the sample format of an export: "8", "16", "24" or "32" for
// integers, "32f" or "64f" for floats. The empty Depth is the source's, or 24
// for a lossy source.
type Depth string

var depthFormats = map[Depth]pcm.Format{
	"8":   {Kind: pcm.Signed, Bytes: 1},
	"16":  pcm.Int16,
	"24":  {Kind: pcm.Signed, Bytes: 3},
	"32":  {Kind: pcm.Signed, Bytes: 4},
	"32f": pcm.Float32,
	"64f": {Kind: pcm.Float, Bytes: 8},
}

var allDepths = []Depth{"8", "16", "24", "32", "32f", "64f"}

// ParseDepth checks a depth that a user wrote.
func ParseDepth(s string) (Depth, error) {
	d := Depth(strings.ToLower(strings.TrimSpace(s)))
	if d != "" && !slices.Contains(allDepths, d) {
		return "", fmt.Errorf("unknown depth %q: use %s", s, choices(allDepths))
	}
	return d, nil
}

// Float reports whether d keeps samples past full scale.
func (d Depth) Float() bool { return depthFormats[d].Kind == pcm.Float }

// ResolveDepth returns the depth that [Export] writes to path. An empty want
// gives the source's, or the nearest that the format has, and 24 where source
// is nil. A depth that the format lacks, asked for by name, is an error.
// Sound that is to be coded lossily has the empty depth.
func ResolveDepth(path string, want Depth, source *File) (Depth, error) {
	c, err := containerFor(path)
	if err != nil {
		return "", err
	}
	switch {
	case c.Lossy() && want != "":
		return "", named(path, codec.Unsupported("%s is lossy, and has a bit rate in place of a depth", c.Name))
	// Matroska has no way to hide an AAC encoder's delay that all players follow, and gets FLAC.
	case c.Lossy(), want == "" && c.muxer == "mov" && source != nil && source.info.Lossy:
		return "", nil
	case want == "" && slices.Contains(c.Depths, source.depth()):
		return source.depth(), nil
	case want == "":
		return c.Depths[len(c.Depths)-1], nil
	case !slices.Contains(c.Depths, want):
		return "", named(path, codec.Unsupported("%s cannot hold depth %s: use %s", c.Name, want, choices(c.Depths)))
	}
	return want, nil
}

// depth returns the smallest depth that holds the samples of f, which may be nil.
func (f *File) depth() Depth {
	if f == nil || f.info.Lossy {
		return "24"
	}
	switch sample := f.store.sample; sample.Kind {
	case pcm.ALaw, pcm.MuLaw:
		return "16"
	case pcm.Float:
		return Depth(fmt.Sprint(sample.Bits(), "f"))
	default:
		return Depth(fmt.Sprint(sample.Bits()))
	}
}

// choices returns "a, b or c".
func choices[S ~string](all []S) string {
	text := string(all[0])
	if len(all) == 1 {
		return text
	}
	for _, s := range all[1 : len(all)-1] {
		text += ", " + string(s)
	}
	return text + " or " + string(all[len(all)-1])
}
