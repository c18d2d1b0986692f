package marketdata

import (
	"sync"
)

// progress adds up the shares read of the files that each path stands for.
type progress struct {
	mu     sync.Mutex
	report func(argument int, done float64)
	files  []file
	done   []float64       // of each file
	sums   map[int]float64 // by argument, as are the counts
	counts map[int]float64
}

func newProgress(files []file, report func(int, float64)) *progress {
	p := &progress{report: report, files: files, done: make([]float64, len(files)), sums: map[int]float64{}, counts: map[int]float64{}}
	for _, f := range files {
		p.counts[f.argument]++
	}
	return p
}

func (p *progress) of(file int) func(done float64) {
	return func(done float64) {
		if p.report == nil {
			return
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		argument := p.files[file].argument
		p.sums[argument] += done - p.done[file]
		p.done[file] = done
		p.report(argument, p.sums[argument]/p.counts[argument])
	}
}
