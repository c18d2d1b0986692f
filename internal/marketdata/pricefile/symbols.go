package pricefile

import "slices"

// symbolColumn is the symbol of each of some rows, as an index into their texts.
type symbolColumn struct {
	texts []string // one may stand several times
	codes []int32

	byText map[string]int32
	// recent remembers codes by a short symbol's bytes, which is faster than the map.
	recent [256]struct {
		bytes uint64
		code  int32
	}
}

func (c *symbolColumn) reset() {
	*c = symbolColumn{texts: c.texts[:0], codes: c.codes[:0], byText: map[string]int32{}}
}

func (c *symbolColumn) add(symbol string) {
	if len(symbol) > 7 {
		c.codes = append(c.codes, c.codeOf(symbol))
		return
	}
	bytes := uint64(1) // so that the length counts, and none is 0
	for i := range len(symbol) {
		bytes = bytes<<8 | uint64(symbol[i])
	}
	const goldenRatio = 0x9e3779b97f4a7c15 // Fibonacci hashing
	slot := &c.recent[bytes*goldenRatio>>56]
	if slot.bytes != bytes {
		slot.bytes, slot.code = bytes, c.codeOf(symbol)
	}
	c.codes = append(c.codes, slot.code)
}

func (c *symbolColumn) codeOf(symbol string) int32 {
	code, known := c.byText[symbol]
	if !known {
		code = int32(len(c.texts))
		c.byText[symbol], c.texts = code, append(c.texts, symbol)
	}
	return code
}

// splitBySymbol appends parsed rows to the frames of their symbols. The first row is
// of some line. It overwrites the codes.
func (s *scanner) splitBySymbol(rows *frame, texts []string, codes []int32, line int) error {
	var targets []*frame
	var counts []int
	indexOf := map[*frame]int32{}
	byCode := make([]int32, len(texts)) // the index of its target, plus 1
	for i, code := range codes {
		target := byCode[code] - 1
		switch {
		case target >= 0:
		case texts[code] == "" && i > 0:
			target = codes[i-1]
		default:
			f, err := s.frameOf(rows.block, texts[code], line+i)
			if err != nil {
				return err
			}
			var known bool
			if target, known = indexOf[f]; !known {
				target = int32(len(targets))
				indexOf[f], targets, counts = target, append(targets, f), append(counts, 0)
			}
			if texts[code] != "" {
				byCode[code] = target + 1
			}
		}
		codes[i] = target
		counts[target]++
	}
	if len(codes) > 0 {
		s.current[rows.block] = targets[codes[len(codes)-1]]
	}

	for i, f := range targets {
		f.reserve(counts[i], float64(s.expected)/float64(line+len(codes)))
		f.zoned, f.local = f.zoned || rows.zoned, f.local || rows.local
	}
	scatterOffsets(rows, codes, targets)
	scatter(rows.times, codes, targets, func(f *frame) *[]int64 { return &f.times })
	for c := range rows.columns {
		scatter(rows.columns[c].values, codes, targets, func(f *frame) *[]float64 { return &f.columns[c].values })
	}
	return nil
}

// scatter appends each item to a slice of the frame at its index.
func scatter[T any](items []T, indexes []int32, frames []*frame, sliceOf func(*frame) *[]T) {
	destinations := make([]*[]T, len(frames))
	for i, f := range frames {
		destinations[i] = sliceOf(f)
	}
	for i, item := range items {
		slice := destinations[indexes[i]]
		*slice = append(*slice, item)
	}
}

// scatterOffsets precedes the scattering of the times. It leaves nil the offsets of a frame that has only 0.
func scatterOffsets(rows *frame, indexes []int32, frames []*frame) {
	offsets := rows.offsets
	if offsets == nil && !slices.ContainsFunc(frames, func(f *frame) bool { return f.offsets != nil }) {
		return
	}
	if offsets == nil {
		offsets = make([]int32, len(indexes))
	}
	added := make([]int, len(frames))
	for i, offset := range offsets {
		f := frames[indexes[i]]
		if offset != 0 && f.offsets == nil {
			f.offsets = make([]int32, len(f.times)+added[indexes[i]], cap(f.times))
		}
		if f.offsets != nil {
			f.offsets = append(f.offsets, offset)
		}
		added[indexes[i]]++
	}
}
