package main

import (
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progressDelay is how long a job runs before its progress is worth showing.
const progressDelay = 500 * time.Millisecond

// A progress shows how far a long job is. Off a terminal it shows nothing.
type progress struct {
	bar   *progressbar.ProgressBar // nil off a terminal
	began time.Time
	count atomic.Int64
}

func (c console) progress(doing string, total int64) *progress {
	p := &progress{began: time.Now()}
	if f, ok := c.err.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		p.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(f),
			progressbar.OptionSetDescription(doing),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish())
	}
	return p
}

// add counts work as done. It is safe for concurrent use.
func (p *progress) add(n int) {
	done := p.count.Add(int64(n))
	if p.bar != nil && time.Since(p.began) > progressDelay {
		_ = p.bar.Set64(done)
	}
}

// done takes the bar off the screen.
func (p *progress) done() {
	if p.bar != nil && time.Since(p.began) > progressDelay {
		_ = p.bar.Clear()
	}
}
