package filter

import "math"

// Cap is the most scales that one return counts for. Real markets seldom get there,
// and a bad print goes far beyond.
const Cap = 12

// The rates at which the means forget.
const (
	slowRate   = 0.002
	mediumRate = 0.02
	fastRate   = 0.15
)

const (
	batch        = 16 // returns to a step of learning
	learningRate = 0.025
	priorPull    = 0.003 // keeps every weight alive, so that it can come back
	trendGain    = 3.65  // √(2/fastRate), which makes a trend about as large as a return

	// mostRatio is how far apart fast and slow forecasts get in all but a crash or a
	// lasting collapse. Beyond it, the scale rises half as fast, and the slow mean is
	// pulled down with the medium one.
	mostRatio = 4
)

// weights has one entry for each of a blend's forecasts: the slow and medium means,
// the losses and gains, and the falling and rising trends.
type weights [6]float64

var priorWeights = weights{0.25, 0.25, 0.2, 0.1, 0.15, 0.05}

// A blend forecasts the size of a series' next return as a weighted mean of six
// simple forecasts, and moves weight to those that would have done better. So it
// finds out how long a market remembers, and whether losses or gains unsettle it.
type blend struct {
	Weights weights
	Descent weights // the loss's gradient in each weight, negated and summed over a batch
	Batched uint8
	Means   means
}

// means are exponentially weighted means of the size of returns.
type means struct {
	Count        float64 // of returns, up to 1/slowRate
	Slow, Medium float64
	Loss, Gain   float64 // of twice the size on returns of that sign, and of 0 on the others
}

func (b *blend) ready() bool { return b.Means.Count >= SeedReturns }

// trends returns how far losses lead gains and how far they trail. One of them is 0.
func (m *means) trends() (falling, rising float64) {
	half := trendGain / 2 * (m.Loss - m.Gain)
	size := math.Abs(half)
	return size + half, size - half
}

// scale is the expected size of the next return.
func (b *blend) scale() float64 {
	m, w := &b.Means, &b.Weights
	falling, rising := m.trends()
	scale := (w[0]*m.Slow + w[1]*m.Medium) + (w[2]*m.Loss + w[3]*m.Gain) + (w[4]*falling + w[5]*rising)
	if usual := mostRatio * m.Slow; scale > usual {
		return (scale + usual) / 2
	}
	return scale
}

// seed takes one of the first returns. Their geometric mean, which a bad print
// hardly moves, is about two thirds of their mean size.
func (m *means) seed(size float64) {
	m.Count++
	size *= 1.5
	if m.Count > 1 {
		size = m.Slow * math.Pow(size/m.Slow, 1/m.Count)
	}
	m.Slow, m.Medium, m.Loss, m.Gain = size, size, size, size
}

// update takes a return of z times the scale, with z at most Cap in size. The weights
// descend the loss ln s + |r|/s, whose minimum is where the scale s is the mean size.
func (b *blend) update(z, scale float64) {
	m, d := &b.Means, &b.Descent
	falling, rising := m.trends()
	surprise := (math.Abs(z) - 1) / scale
	d[0] += surprise * m.Slow
	d[1] += surprise * m.Medium
	d[2] += surprise * m.Loss
	d[3] += surprise * m.Gain
	d[4] += surprise * falling
	d[5] += surprise * rising
	m.add(z * scale)
	b.Batched++
	if b.Batched >= batch {
		b.learn()
	}
}

// learn takes a step of exponentiated gradient descent.
func (b *blend) learn() {
	var mean, total float64
	for i := range b.Weights {
		mean += b.Weights[i] * b.Descent[i]
	}
	for i := range b.Weights {
		b.Weights[i] *= clamp(1+learningRate*(b.Descent[i]-mean), 0.5, 2)
		total += b.Weights[i]
	}
	kept := (1 - priorPull) / total
	for i := range b.Weights {
		b.Weights[i] = kept*b.Weights[i] + priorPull*priorWeights[i]
	}
	b.Descent, b.Batched = weights{}, 0
}

func (m *means) add(r float64) {
	const floor = 1e-30 // keeps an idle mean out of the subnormal numbers, which are slow
	size, slow, medium := math.Abs(r), slowRate, mediumRate
	if m.Count < 1/slowRate {
		m.Count++
		slow, medium = 1/m.Count, max(mediumRate, 1/m.Count)
	}
	m.Medium += medium * (size - m.Medium)
	m.Slow += slow * (size - m.Slow)
	if m.Slow > mostRatio*m.Medium {
		m.Slow = mostRatio * m.Medium
	}
	m.Loss += fastRate * (size - r + floor - m.Loss)
	m.Gain += fastRate * (size + r + floor - m.Gain)
}

func (m *means) multiply(by float64) {
	m.Slow, m.Medium, m.Loss, m.Gain = by*m.Slow, by*m.Medium, by*m.Loss, by*m.Gain
}
