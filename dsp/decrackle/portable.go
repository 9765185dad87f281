package decrackle

import "math"

// These are the twins of the assembly. In each, all slices have one length.

// invertVarianceGo averages three frames of power, with the weight side for
// the outer two, adds least times the floor, and inverts that.
func invertVarianceGo(weight, before, now, after, floor []float32, side, least float32) {
	for i := range weight {
		weight[i] = 1 / (now[i] + side*(before[i]+after[i]-2*now[i]) + least*floor[i])
	}
}

func limitToGo(weight, live []float32, most float32) {
	for i := range weight {
		weight[i] = min(weight[i], most*live[i])
	}
}

// alonePowerGo squares what each sample's crackle would be if it were the only unknown.
func alonePowerGo(power, pull, precision, estimate []float32) {
	for i := range power {
		alone := pull[i]/precision[i] + estimate[i]
		power[i] = alone * alone
	}
}

// shrinkGo turns spread and share from two powers into the preconditioner. The threshold
// rises by up to rise·loud where the music's variance passes loud, since crackle
// does not grow with the music.
func shrinkGo(spread, share, precision []float32, threshold, rise, loud float32) {
	for i, p := range precision {
		power := float32(math.Sqrt(float64(spread[i] * share[i])))
		ratio := max(power*p-threshold-rise*loud/(1+loud*p), 0) // of the crackle's variance to the music's
		share[i] = 1 / (1 + ratio)
		spread[i] = ratio * share[i] / p
	}
}

// restartGo moves estimate to the diagonal solution. step is the way back, and
// residual still lacks the music's answer to it.
func restartGo(estimate, step, residual, pull, precision, spread, share []float32) {
	for i, old := range estimate {
		alone := pull[i] + precision[i]*old
		estimate[i] = spread[i] * alone
		step[i], residual[i] = old-estimate[i], pull[i]-share[i]*alone
	}
}

// redirectGo bends the direction toward image, the preconditioned residual, and
// then copies scaled to image.
func redirectGo(direction, scaled, image, residual, share []float32, keep float32) {
	for i := range direction {
		direction[i] = keep*direction[i] + image[i]
		scaled[i] = keep*scaled[i] + residual[i]*share[i]
		image[i] = scaled[i]
	}
}

// turnGo takes left and right to mid and side, or back, at the same power.
func turnGo(a, b []float32) {
	for i := range a {
		a[i], b[i] = (a[i]+b[i])*(math.Sqrt2/2), (a[i]-b[i])*(math.Sqrt2/2)
	}
}

// The kernels in use. Where the processor allows, the assembly takes their place at start-up.
var (
	invertVariance = invertVarianceGo
	limitTo        = limitToGo
	alonePower     = alonePowerGo
	shrink         = shrinkGo
	restart        = restartGo
	redirect       = redirectGo
	turn           = turnGo
)
