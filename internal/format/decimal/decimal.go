// Package decimal writes floats as text that reads back to the same float.
//
// An estimate has a score of figures, and finding the shortest digits for each, as
// strconv does, was half of what the service spent on a tick. Seventeen digits
// always read back, and for figures of the usual sizes one exact multiplication
// gives them.
package decimal

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// powers are exact as floats.
var powers = [...]float64{1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}

// Append appends a finite v to b, as a JSON number.
func Append(b []byte, v float64) []byte {
	size := math.Abs(v)
	if size < 2e-6 || size >= 8 {
		return strconv.AppendFloat(b, v, 'g', -1, 64)
	}
	// The first digit is so many places after the point. 1233/4096 is log₁₀ 2.
	places := -((int(math.Float64bits(size)>>52) - 1023) * 1233 >> 12)
	if size*powers[places+2] >= 1e17 {
		places--
	}
	scale := powers[places+2]
	product := float64(size * scale) // the conversion forbids fusing it with what follows
	digits := int64(product) + int64(math.RoundToEven(math.FMA(size, scale, -product)))
	// A round figure such as 0.59 keeps its own digits.
	if short := (digits + 50) / 100; float64(short)/powers[places] == size {
		digits = 100 * short
	}
	if digits >= 1e17 { // rounded up to the next power of ten
		return strconv.AppendFloat(b, v, 'g', -1, 64)
	}

	if v < 0 {
		b = append(b, '-')
	}
	first, rest := byte('0'+digits/1e16), uint64(digits%1e16)
	if places > 0 {
		b = append(append(b, "0.00000"[:places+1]...), first)
	} else if b = append(b, first); rest > 0 {
		b = append(b, '.')
	}
	high, low := spread(rest/1e8), spread(rest%1e8)
	zeros := bits.LeadingZeros64(low) / 8
	if low == 0 {
		zeros += bits.LeadingZeros64(high) / 8
	}
	const ascii = 0x3030303030303030
	b = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(b, high|ascii), low|ascii)
	return b[:len(b)-zeros]
}

// spread puts the eight digits of n in a byte each, the first in the lowest. It
// halves all lanes of the word at once, dividing by multiplying.
func spread(n uint64) uint64 {
	n = n/10_000 | n%10_000<<32
	hundreds := n * 10486 >> 20 & 0x7f_0000_007f
	n = hundreds | (n-100*hundreds)<<16
	tens := n * 103 >> 10 & 0x000f_000f_000f_000f
	return tens | (n-10*tens)<<8
}
