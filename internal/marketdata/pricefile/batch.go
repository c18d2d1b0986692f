package pricefile

import (
	"runtime"
	"slices"
	"sync"

	"cotail/internal/marketdata/table"
)

// A batch is a block of text whose rows were parsed apart from the others, on another core.
type batch struct {
	text  table.Block
	ready chan struct{}

	// rows is nil if the text has anything but sound rows. Their meaning may
	// depend on the rows before, so the scanner then reads the text itself.
	rows    *frame
	symbols *symbolColumn // if the table has them
	first   []string      // the cells of the first row
	time    timeColumn    // as the last row left it
	omitted int
}

// scanInParallel reads the rest of a table of one block on every core, with the result of scanRows.
func (s *scanner) scanInParallel(rows *table.Rows) error {
	batches, stop := make(chan *batch, 2*runtime.GOMAXPROCS(0)), make(chan struct{})
	var workers sync.WaitGroup
	defer workers.Wait()
	defer close(stop)
	var spare sync.Pool
	time := s.times[0]
	workers.Go(func() {
		defer close(batches)
		for text, ok := rows.NextBlock(); ok; text, ok = rows.NextBlock() {
			b := &batch{text: text, ready: make(chan struct{}), time: time}
			if used, ok := spare.Get().(*batch); ok {
				b.rows, b.symbols = used.rows, used.symbols
			}
			workers.Go(func() { s.parse(b) })
			select {
			case batches <- b:
			case <-stop:
				return
			}
		}
	})

	for b := range batches {
		<-b.ready
		var err error
		if s.accepts(b, time) {
			s.times[0], s.omitted = b.time, s.omitted+b.omitted
			err = s.add(b)
			s.report(b.text.FirstLine())
		} else {
			err = s.scanRows(b.text.Rows(), nil)
		}
		if err != nil || s.undated.ended {
			return err
		}
		spare.Put(b)
	}
	return s.readError(rows)
}

// parse fills in a batch. It reads only those fields of s that do not change.
func (s *scanner) parse(b *batch) {
	defer close(b.ready)
	layout := s.blocks[0]
	if b.rows == nil {
		b.rows = newFrame(0, "", len(layout.values)+len(layout.events), b.text.Lines())
		b.symbols = new(symbolColumn)
	}
	b.rows.reset()
	b.symbols.reset()
	own := &scanner{reader: s.reader, symbol: none, times: []timeColumn{b.time}, current: []*frame{b.rows}}
	rows := b.text.Rows()
	for n := 1; rows.Next(); n++ {
		if n == 1 {
			b.first = slices.Clone(rows.Cells)
		}
		if own.row(rows) != nil || len(b.rows.times) != n {
			b.rows = nil
			return
		}
		if s.symbol != none {
			b.symbols.add(at(rows.Cells, s.symbol))
		}
	}
	b.time, b.omitted = own.times[0], own.omitted
	// What a frame records of all its rows cannot be shared out among symbols.
	mixed := slices.ContainsFunc(b.rows.columns, func(c column) bool { return c.fault != nil || c.percents > 0 }) ||
		b.rows.zoned && b.rows.local && s.format.zone == nil
	if rows.Err() != nil || len(own.warnings) > 0 || mixed && s.symbol != none {
		b.rows = nil
	}
}

// accepts reports whether a batch, parsed with the times as they began, is what the scanner would make of its text.
func (s *scanner) accepts(b *batch, began timeColumn) bool {
	if b.rows == nil || s.undated.pending(0) || s.omitted+b.omitted > maxOmitted {
		return false
	}
	next := s.times[0]
	next.parse(b.first) // Unix times may change their unit here
	return next.format.Unit == began.format.Unit && b.time.format.Unit == began.format.Unit
}

// add appends the rows of an accepted batch to their frames.
func (s *scanner) add(b *batch) error {
	if s.symbol != none {
		return s.splitBySymbol(b.rows, b.symbols.texts, b.symbols.codes, b.text.FirstLine())
	}
	f, err := s.frameOf(0, "", b.text.FirstLine())
	if err == nil {
		f.addAll(b.rows)
	}
	return err
}
