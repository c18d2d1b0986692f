package quality

import "math"

const (
	// A price is suspect if it moves by more than spikeScales typical moves and
	// more than minSpike, which keeps a sweep of a few ticks from being one.
	spikeScales = 10
	minSpike    = 0.002
	// Until warmUpMoves have shown what is typical, the move must also exceed warmUpSpike.
	warmUpMoves = 8
	warmUpSpike = 0.25
	// A suspect price is a spike if the next leaves less than this share of its log return.
	maxRemainder = 0.3

	fastRate = 1.0 / 10
	slowRate = 1.0 / slowMoves
	// slowMoves is how many moves the slow mean remembers.
	slowMoves = 200
)

// A SpikeFilter finds bad prints in the prices of one symbol: a lone price, far
// from the one before, that the next takes back. A move that lasts for two prices
// is never a spike.
//
// The zero value is ready for use, and JSON restores a filter exactly.
type SpikeFilter struct {
	Last float64 `json:"last"`           // the last price accepted
	Held float64 `json:"held,omitempty"` // the suspect price that waits for the next, or 0

	// Fast and Slow are exponential means of the relative moves. Equal prices do
	// not count, so a quiet spell does not make the next tick look large.
	Fast  float64 `json:"fast"`
	Slow  float64 `json:"slow"`
	Moves int     `json:"moves"` // how many they have seen, up to slowMoves
}

// Next takes the next price, which must be positive and finite. If a price was
// held, dropHeld says whether it was a spike; if not, it is accepted, before
// this one. Hold says that this price is suspect and waits for the next call.
// A price still held when the data ends is accepted.
func (f *SpikeFilter) Next(price float64) (dropHeld, hold bool) {
	if f.Held != 0 {
		dropHeld = logDistance(f.Last, price) < maxRemainder*logDistance(f.Last, f.Held)
		if !dropHeld {
			// The move counts as no more than the limit, so that it does not hide the next spike.
			f.accept(f.Held, f.limit())
		}
		f.Held = 0
	}
	if f.Last == 0 || price == f.Last {
		f.Last = price
		return dropHeld, false
	}
	move := relativeMove(f.Last, price)
	if move > minSpike && move > f.limit() {
		f.Held = price
		return dropHeld, true
	}
	f.accept(price, move)
	return dropHeld, false
}

// limit returns the largest relative move that is not suspect.
func (f *SpikeFilter) limit() float64 {
	least := minSpike
	if f.Moves < warmUpMoves {
		least = warmUpSpike
	}
	return min(max(least, spikeScales*f.Fast, spikeScales*f.Slow), maxLimit)
}

// maxLimit keeps the means finite, whatever the prices.
const maxLimit = 10

func (f *SpikeFilter) accept(price, move float64) {
	fast, slow := fastRate, slowRate
	if f.Moves < slowMoves {
		f.Moves++
		slow = 1 / float64(f.Moves)
		fast = max(fast, slow)
	}
	f.Last = price
	f.Fast += fast * (move - f.Fast)
	f.Slow += slow * (move - f.Slow)
}

// relativeMove returns the larger price over the smaller, less 1. It is close
// to the absolute log return, and several times cheaper.
func relativeMove(a, b float64) float64 { return math.Abs(a-b) / min(a, b) }

func logDistance(a, b float64) float64 { return math.Abs(math.Log(a) - math.Log(b)) }

// Spikes returns the indexes of the prices that a SpikeFilter drops.
func Spikes(prices []float64) []int {
	var filter SpikeFilter
	var spikes []int
	for i, price := range prices {
		dropHeld, _ := filter.Next(price)
		if dropHeld {
			spikes = append(spikes, i-1)
		}
	}
	return spikes
}

// SpikesInChanges does for returns, or the differences of levels, what Spikes
// does for prices. It returns the index of each change that the next takes back.
func SpikesInChanges(changes []float64) []int {
	const (
		typicalMove = 0.005
		maxMove     = 50 // keeps the prices finite
	)
	var size, moves float64
	for _, change := range changes {
		if change != 0 {
			size += math.Abs(change)
			moves++
		}
	}
	if size == 0 || math.IsInf(size, 0) {
		return nil
	}
	// The filter sees prices that move in proportion, rebased at each step to stay near 1.
	filter := SpikeFilter{Last: 1}
	var spikes []int
	for i, change := range changes {
		price := math.Exp(max(-maxMove, min(maxMove, change/size*moves*typicalMove)))
		dropHeld, _ := filter.Next(price)
		if dropHeld {
			spikes = append(spikes, i-1)
		}
		filter.Last /= price
		filter.Held /= price
	}
	return spikes
}
