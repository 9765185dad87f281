package retouch

import "testing"

func TestShapesMoveResizeAndAreHit(t *testing.T) {
	triangle := Lasso([]Point{{1, 1000}, {3, 1000}, {1, 3000}})
	loop := Brush([]Dab{{Point{1, 500}, 0.1, 50}, {Point{3, 500}, 0.1, 50}, {Point{3, 2000}, 0.1, 200}, {Point{1, 2000}, 0.1, 200}, {Point{1, 500}, 0.1, 50}})
	for _, c := range []struct {
		shape   Shape
		in, out Point
	}{
		{triangle, Point{1.5, 1500}, Point{2.5, 2500}},
		{triangle.Moved(-5, 1000), Point{0.5, 2500}, Point{1.5, 3500}},
		{triangle.Resized(Box{1, 9, 1000, 9000}), Point{2.5, 2500}, Point{8, 8000}},
		{TimeRange(1, 2).Moved(1, 5000), Point{2.5, 10}, Point{1.5, 10}},
		{Band(100, 200).Moved(50, 100), Point{1, 250}, Point{1, 150}},
		{loop, Point{2, 530}, Point{2, 1000}},
		{loop, Point{3.05, 1000}, Point{2, 600}},
	} {
		if !c.shape.Contains(c.in) || c.shape.Contains(c.out) {
			t.Errorf("%v should hold %v and not %v", c.shape, c.in, c.out)
		}
	}
	edits := []Edit{NewEdit(Gain, triangle), NewEdit(Gain, TimeRange(0, 5))}
	edits[1].Channel = 2
	if small, wide, none := At(edits, Point{1.5, 1500}, 1), At(edits, Point{4, 1}, 1), At(edits, Point{4, 1}, 0); small != 0 || wide != 1 || none != -1 {
		t.Errorf("hit %d, %d and %d", small, wide, none)
	}
	if !Brush(nil).Empty() || !Lasso([]Point{{1, 1}, {2, 2}}).Empty() || !TimeRange(1, 1).Empty() {
		t.Error("a gesture without area made a shape")
	}
}

func FuzzParseShape(f *testing.F) {
	for _, seed := range []string{"box 1@800 1.4@3000; lasso 2@500 2.5@900 2.2@1400", "wand 0@0 1@0 1@9 | 3@3 4@4 3@5", "range 2@0 1@0", "band 0@nan 0@1e9", ";|"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ParseShape(text)
		if err != nil {
			return
		}
		if again, err := ParseShape(s.String()); err != nil || !again.Equal(s) || again.Bounds() != s.Bounds() {
			t.Errorf("%q came back as %q: %v", s, again, err)
		}
	})
}
