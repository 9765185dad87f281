package resample

import "math"

// A Ratio makes Up frames of every Down. It is in lowest terms.
type Ratio struct{ Up, Down int }

const (
	// closeEnough, 5 µs an hour, finds a simple fraction again in its first nine decimals.
	closeEnough = 1.5e-9
	// mostUp keeps a day's frames times Up within 63 bits. It costs 6 parts in 10⁸ at the worst.
	mostUp = 1 << 24
)

// RatioOf returns the ratio that changes the rate and plays speed times as fast.
// It is exact for a speed of 1, and for any simple fraction such as 45 over 33⅓.
func RatioOf(fromHz, toHz int, speed float64) Ratio {
	if speed == 1 {
		common := gcd(fromHz, toHz)
		return Ratio{toHz / common, fromHz / common}
	}
	// The convergents of the continued fraction of Down/Up.
	step := speed * float64(fromHz) / float64(toHz)
	last, r := Ratio{0, 1}, Ratio{1, int(step)}
	for rest := step - math.Floor(step); math.Abs(float64(r.Down)/float64(r.Up)/step-1) > closeEnough; {
		term := math.Floor(1 / rest)
		if term*float64(r.Up)+float64(last.Up) > mostUp {
			break
		}
		last, r = r, Ratio{int(term)*r.Up + last.Up, int(term)*r.Down + last.Down}
		rest = 1/rest - term
	}
	return r
}

// Frames returns how many frames are made of so many: all whose time falls within them.
func (r Ratio) Frames(of int) int { return (of*r.Up + r.Down - 1) / r.Down }

// Nearest returns the frame that is made nearest to one of the source.
func (r Ratio) Nearest(frame int) int {
	return frame/r.Down*r.Up + (frame%r.Down*r.Up+r.Down/2)/r.Down
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
