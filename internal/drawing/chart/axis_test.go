package chart

import (
	"slices"
	"testing"
)

func TestTicksAreRound(t *testing.T) {
	for _, c := range []struct {
		axis  Axis
		count int
		want  []string
	}{
		{Axis{Min: -1.1, Max: 1.1}, 5, []string{"−1", "−0.5", "0", "0.5", "1"}},
		{Axis{Min: 0, Max: 0.3}, 4, []string{"0", "0.1", "0.2", "0.3"}},
		{Axis{Min: 20, Max: 22050, Log: true}, 4, []string{"100", "1k", "10k"}},
		{Axis{Min: 400, Max: 5000, Log: true}, 9, []string{"500", "1k", "2k", "5k"}},
		{Axis{Min: 1, Max: 1}, 9, nil},
	} {
		var got []string
		for _, v := range c.axis.Ticks(c.count) {
			got = append(got, c.axis.label(v))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v, want %v", c.axis, got, c.want)
		}
	}
}

func TestClockCarriesWhenItRounds(t *testing.T) {
	for seconds, want := range map[float64]string{62.35: "1:02.350", 59.9999: "1:00.000", 3723: "1:02:03.000"} {
		if got := Clock(seconds, 3); got != want {
			t.Errorf("%g: got %s, want %s", seconds, got, want)
		}
	}
}
