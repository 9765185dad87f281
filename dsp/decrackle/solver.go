package decrackle

import (
	"context"
	"math"

	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// A solver parts the crackle from the music in one channel, or in the two walls
// of a groove. Its signals are whitened, and hold the walls one after the other.
type solver struct {
	*surface
	colour         *colour
	convolver      convolver
	models         [2][2]*music // long and short; for the one channel, or for mid and side
	narrow, wide   []float32    // a sample's variance is the geometric mean under these: a tick is short, and dust rings on
	frames, length int          // of a wall: in the recording, and here

	input, estimate []float32 // the recording, and its crackle
	pull, precision []float32 // see [music.fit]
	attacks         []attack
	// The preconditioner: the crackle's variance given the music, and that over its variance alone.
	spread, share []float32
	// Conjugate gradients. scaled is direction over the crackle's variance, which may be 0.
	residual, direction, scaled, image []float32
	full                               [2][]float32 // at the recording's rate
}

func newSolver(surface *surface) *solver {
	s := &solver{surface: surface, narrow: triangle(4), wide: triangle(max(surface.rateHz/surface.stride/2200, 8))}
	for i, size := range []int{longWindow, shortWindow} {
		for wall := range surface.together() {
			s.models[i][wall] = newMusic(stft.Size(size, surface.rateHz/surface.stride), surface.live)
		}
	}
	return s
}

func (s *solver) wall(x []float32, i int) []float32 { return x[i*s.length:][:s.length] }

// load whitens a channel or a pair, and starts from no crackle.
func (s *solver) load(samples [][]float32, c *colour) {
	s.colour, s.frames, s.length = c, len(samples[0]), (len(samples[0])+s.stride-1)/s.stride
	for _, x := range []*[]float32{&s.input, &s.estimate, &s.pull, &s.precision, &s.spread, &s.share, &s.residual, &s.direction, &s.scaled, &s.image} {
		*x = resize(*x, len(samples)*s.length)
	}
	s.full = [2][]float32{resize(s.full[0], s.frames), resize(s.full[1], s.frames)}
	for i, x := range samples {
		if s.stride == 1 {
			s.convolver.run(s.wall(s.input, i), x, c.whiten)
			continue
		}
		s.convolver.run(s.full[0], x, c.whiten)
		for t := range s.length {
			s.input[i*s.length+t] = s.full[0][t*s.stride]
		}
	}
	clear(s.estimate)
}

// crackle returns the estimate for one wall as the recording holds it, valid until the next call.
func (s *solver) crackle(wall int) []float32 {
	// Where the samples begin and end there is a step, which is no crackle.
	x, edge := s.wall(s.estimate, wall), min(s.colour.whiten.lead/s.stride, s.length)
	clear(x[:edge])
	clear(x[len(x)-edge:])
	if s.stride > 1 {
		clear(s.full[0])
		for t, v := range x {
			s.full[0][t*s.stride] = v
		}
		x = s.full[0]
	}
	s.convolver.run(s.full[1], x, s.colour.paint)
	return s.full[1]
}

// solve alternates between the two variances, and ends on the long window. caution scales the threshold.
func (s *solver) solve(ctx context.Context, caution float32) error {
	const rounds, steps = 5, 4 // more of either takes no more crackle
	s.findAttacks()
	for left := rounds - 1; left >= 0; left-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		models := s.models[left%2]
		s.fitMusic(models)
		// Plain crackle goes first, so that the faint is judged against cleaner music.
		s.fitCrackle(models, float32(0.45+0.5*float64(left)), caution)
		s.descend(models, steps)
	}
	return nil
}

// turn takes the two walls that x may hold to mid and side, or back.
func (s *solver) turn(x []float32) {
	if s.walls {
		turn(s.wall(x, 0), s.wall(x, 1))
	}
}

// fitMusic fits the models to what the crackle leaves, and sets pull and precision.
func (s *solver) fitMusic(models [2]*music) {
	copy(s.image, s.input)
	vec.AddScaled(s.image, s.estimate, -1)
	s.turn(s.image)
	for i, m := range models[:s.together()] {
		m.fit(s.wall(s.pull, i), s.wall(s.precision, i), s.wall(s.image, i))
	}
	if s.turn(s.pull); s.walls {
		both := s.wall(s.precision, 0)
		vec.AddScaled(both, s.wall(s.precision, 1), 1)
		vec.Scale(both, both, 0.5)
		copy(s.wall(s.precision, 1), both)
	}
}

// apply adds s.direction through the music's precision to dst.
func (s *solver) apply(dst []float32, models [2]*music) {
	s.turn(s.direction)
	s.turn(dst)
	for i, m := range models[:s.together()] {
		m.apply(s.wall(dst, i), s.wall(s.direction, i))
	}
	s.turn(s.direction)
	s.turn(dst)
}

// The threshold rises by loudShare for each time that the music's variance holds the floor's, up to loudest times.
const loudShare, loudest = 0.07, 60

// fitCrackle gives each sample a variance: what its neighbourhood would hold
// if each sample were estimated alone, less threshold times the music's share of
// that. It moves the estimate to the diagonal solution, and sets the residual there.
func (s *solver) fitCrackle(models [2]*music, threshold, caution float32) {
	alonePower(s.image, s.pull, s.precision, s.estimate)
	smooth(s.spread, s.image, s.narrow)
	smooth(s.share, s.image, s.wide)
	s.spareAttacks(s.spread)
	s.spareAttacks(s.share)
	shrink(s.spread, s.share, s.precision, caution*threshold, caution*loudShare, loudest)
	restart(s.estimate, s.direction, s.residual, s.pull, s.precision, s.spread, s.share)
	s.apply(s.residual, models)
}

// smooth sets dst to the running mean of x under centred taps, and to 0 where they overhang.
func smooth(dst, x, taps []float32) {
	reach := min(len(taps)/2, len(x)/2)
	clear(dst[:reach])
	clear(dst[len(dst)-reach-len(dst)%2:])
	if len(x) >= len(taps) {
		vec.FIR(dst[reach:len(dst)-reach], x, taps)
	}
}

// triangle returns 2·reach+1 taps that sum to 1.
func triangle(reach int) []float32 {
	taps := make([]float32, 2*reach+1)
	for i := range taps {
		taps[i] = float32(reach+1-max(i-reach, reach-i)) / float32((reach+1)*(reach+1))
	}
	return taps
}

// descend solves (P + 1/g)·crackle = P·input by conjugate gradients, where P is
// the music's precision and g the crackle's variance.
func (s *solver) descend(models [2]*music, steps int) {
	clear(s.direction)
	clear(s.scaled)
	last := float32(math.Inf(1))
	for range steps {
		vec.Mul(s.image, s.residual, s.spread)
		now := vec.Dot(s.image, s.residual)
		if !(now > 0) {
			return
		}
		redirect(s.direction, s.scaled, s.image, s.residual, s.share, now/last)
		s.apply(s.image, models)
		length := now / vec.Dot(s.direction, s.image)
		vec.AddScaled(s.estimate, s.direction, length)
		vec.AddScaled(s.residual, s.image, -length)
		last = now
	}
}
