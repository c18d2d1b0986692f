// Package exactsum is a running sum of floats from which terms can be taken out
// again without a trace.
//
// A float sum drifts, and a huge term rounds away the small ones for good. Here
// each term is cut into 32-bit digits at fixed binary positions, and the digits
// are summed as integers. The result depends only on the terms now in the sum,
// not on their order or on what has been through it.
package exactsum

import "math"

const (
	digitBits = 32
	digitMask = 1<<digitBits - 1
	places    = 2048/digitBits + 2
)

// A Sum holds up to 2³¹ finite terms under 1e290 in size. Its zero value is 0.
type Sum struct {
	// Place i counts units of 2^(32i−1075). Carries are never propagated: the
	// upper half of each int64 is room for them.
	digits    [places]int64
	low, high int // digits outside [low, high) are zero
}

// Add adds v. Adding −v takes it out again.
func (s *Sum) Add(v float64) {
	if v == 0 {
		return
	}
	b := math.Float64bits(v)
	exponent, mantissa := uint(b>>52&0x7ff), b&(1<<52-1)|1<<52
	if exponent == 0 { // subnormal
		exponent, mantissa = 1, b&(1<<52-1)
	}
	place, shift := int(exponent/digitBits), exponent%digitBits
	sign := int64(b)>>63 | 1
	upper := mantissa >> (digitBits - shift)
	s.digits[place] += sign * int64(mantissa<<shift&digitMask)
	s.digits[place+1] += sign * int64(upper&digitMask)
	s.digits[place+2] += sign * int64(upper>>digitBits)
	if s.low == s.high {
		s.low = place
	}
	s.low, s.high = min(s.low, place), max(s.high, place+3)
}

// Value returns the sum, off by a few roundings of its largest present term.
func (s *Sum) Value() float64 {
	for s.low < s.high && s.digits[s.low] == 0 {
		s.low++
	}
	for s.low < s.high && s.digits[s.high-1] == 0 {
		s.high--
	}
	sum := 0.0
	for i := s.low; i < s.high; i++ {
		sum += float64(s.digits[i]) * unit(i)
	}
	return sum
}

// unit is 2^(32i−1075). It is 0 for the two lowest places, whose units are
// subnormal, so a sum under 1e-280 or so loses precision.
func unit(place int) float64 {
	return math.Float64frombits(uint64(max(digitBits*place-52, 0)) << 52)
}
