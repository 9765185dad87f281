package workspace

import "testing"

// FuzzTypedEdge checks that whatever is typed is refused and changes nothing, or
// selects some of the recording.
func FuzzTypedEdge(f *testing.F) {
	for i, seed := range []string{"0:00.5", "250 ms", "1,0004s", "1e-9", "24:00:00"} {
		f.Add(seed, "0.75", uint8(i))
	}
	b := newBench(f)
	whole := b.openNoise(1).Whole()
	f.Fuzz(func(t *testing.T, first, second string, edges uint8) {
		b.t = t
		b.Scene.Select(Selection{})
		for i, text := range []string{first, second} {
			before := b.Scene.Sight().Selection
			err := b.Scene.TypeEdge(Edge(edges>>(4*i)%3), text)
			now := b.Scene.Sight().Selection
			if err != nil && now.Span != before.Span || err == nil && (now.Empty() || now.Intersect(whole) != now.Span) {
				t.Errorf("%q turns %v into %v, with the error %v", text, before.Span, now.Span, err)
			}
		}
		b.settle()
	})
}
