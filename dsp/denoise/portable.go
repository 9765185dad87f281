package denoise

import "math"

// These are the twins of the assembly. In each, all slices have one length.

func sumAndDifferenceGo(sum, diff, a, b []float32) {
	for i := range sum {
		sum[i], diff[i] = a[i]+b[i], a[i]-b[i]
	}
}

// steadyMeanGo averages five successive frames, but stays within 1.5 times the
// mean of the first three and of the last three. So an attack does not let the
// noise through in the frames before it.
func steadyMeanGo(mean, a, b, c, d, e []float32) {
	for i := range mean {
		before, after := a[i]+b[i], d[i]+e[i]
		mean[i] = min((before+after+c[i])*0.2, (min(before, after)+c[i])*0.5)
	}
}

// wienerCutGo sets the share of each bin to remove. The first gain subtracts
// margin times the noise from the neighbourhood's mean; what it leaves of the
// bin is the signal estimate of the second. It adds to cost roughly
// log₂(1 + that estimate), read from the float's bits: the bits it would take to code.
func wienerCutGo(cut, cost, snr, mean []float32, margin, most float32) {
	const free = 0.9 // a bin that is cut by more costs nothing
	for i := range cut {
		first := 1 - margin/max(mean[i], margin)
		share := 1 / (1 + first*first*snr[i])
		cost[i] += float32(math.Float32bits(free)-math.Float32bits(min(share, free))) / (1 << 23)
		cut[i] = min(share, most)
	}
}

// midSideShareGo weighs mid and side against left and right by how likely each
// pair is as two independent Gaussians: the smaller product of powers wins.
func midSideShareGo(share, left, right, mid, side, noiseRatio []float32) {
	for i := range share {
		lr, ms := max(left[i], 1)*max(right[i], 1), max(mid[i], 1)*max(side[i], 1)
		if share[i] = lr / (lr + ms*noiseRatio[i]); !(share[i] < 1) { // NaN where both overflow
			share[i] = 1
		}
	}
}

// blendGo turns a channel's spectrum into what to remove from it, given its own
// cut and what would go from mid and side. sign is 1 for left, −1 for right.
func blendGo(dst, cut, mid, side, share []float32, sign float32) {
	for i := range dst {
		own := dst[i] * cut[i]
		dst[i] = own + share[i]*((mid[i]+sign*side[i])/2-own)
	}
}

func roughLogsGo(logs, x []float32) {
	for i := range logs {
		logs[i] = roughLog2(x[i])
	}
}

// The kernels in use. Where the processor allows, the assembly takes their place at start-up.
var (
	steadyMean       = steadyMeanGo
	sumAndDifference = sumAndDifferenceGo
	wienerCut        = wienerCutGo
	midSideShare     = midSideShareGo
	blend            = blendGo
	roughLogs        = roughLogsGo
)
