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
	learningRate = 0.025
	priorPull    = 0.0002 // keeps every weight alive, so that it can come back
	trendGain    = 3.65   // √(2/fastRate), which makes a trend about as large as a return
	slowLimit    = 4      // in medium means: lets the slow mean follow a lasting collapse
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
	Means   means
}

// means are exponentially weighted means of the size of returns.
type means struct {
	Count        float64 // of returns, up to 1/slowRate
	Slow, Medium float64
	Loss, Gain   float64 // of twice the size on returns of that sign, and of 0 on the others
}

func (b *blend) ready() bool { return b.Means.Count >= SeedReturns }

func (m *means) forecasts() weights {
	trend := trendGain * (m.Loss - m.Gain)
	falling := (math.Abs(trend) + trend) / 2
	return weights{m.Slow, m.Medium, m.Loss, m.Gain, falling, falling - trend}
}

// scale is the expected size of the next return.
func (b *blend) scale() float64 {
	f, w := b.Means.forecasts(), &b.Weights
	return w[0]*f[0] + w[1]*f[1] + w[2]*f[2] + w[3]*f[3] + w[4]*f[4] + w[5]*f[5]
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

// update takes a return of z times the scale, with z at most Cap in size.
func (b *blend) update(z, scale float64) {
	b.learn(math.Abs(z)-1, scale)
	b.Means.add(z * scale)
}

// learn takes a step of exponentiated gradient descent on the loss ln s + |r|/s,
// whose minimum is at the mean size. The surprise is |r|/s − 1.
func (b *blend) learn(surprise, scale float64) {
	const mostLead = 3 // keeps each weight's factor positive
	step, perScale, total := learningRate*surprise, 1/scale, 0.0
	for i, forecast := range b.Means.forecasts() {
		lead := forecast*perScale - 1
		if lead > mostLead {
			lead = mostLead
		}
		b.Weights[i] *= 1 + step*lead
		total += b.Weights[i]
	}
	kept := (1 - priorPull) / total
	for i, prior := range &priorWeights {
		b.Weights[i] = kept*b.Weights[i] + priorPull*prior
	}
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
	if m.Slow > slowLimit*m.Medium {
		m.Slow = slowLimit * m.Medium
	}
	m.Loss += fastRate * (size - r + floor - m.Loss)
	m.Gain += fastRate * (size + r + floor - m.Gain)
}

func (m *means) multiply(by float64) {
	m.Slow, m.Medium, m.Loss, m.Gain = by*m.Slow, by*m.Medium, by*m.Loss, by*m.Gain
}
