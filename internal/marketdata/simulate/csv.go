package simulate

import (
	"bufio"
	"context"
	"io"
	"math"
	"strconv"
	"time"
)

// A Table says how a market is written out.
type Table struct {
	Ticks    int
	Start    time.Time
	Interval time.Duration
	Returns  bool // in place of prices
}

// WriteCSV writes a time column and one for each series, named x and y, or x, y1,
// y2 and so on. Prices start at 100, so they take one row more than returns.
func (m *Market) WriteCSV(ctx context.Context, w io.Writer, t Table) error {
	out := bufio.NewWriterSize(w, 1<<16)
	row := []byte("time,x,y")
	if m.spec.Series > 2 {
		row = []byte("time,x")
		for i := 1; i < m.spec.Series; i++ {
			row = strconv.AppendInt(append(row, ",y"...), int64(i), 10)
		}
	}
	if _, err := out.Write(append(row, '\n')); err != nil {
		return err
	}

	values, at := make([]float64, m.spec.Series), t.Start.UTC()
	writeRow := func() error {
		row = at.AppendFormat(row[:0], time.RFC3339Nano)
		for _, v := range values {
			row = strconv.AppendFloat(append(row, ','), v, 'g', 10, 64)
		}
		_, err := out.Write(append(row, '\n'))
		return err
	}
	if !t.Returns {
		for i := range values {
			values[i] = 100
		}
		if err := writeRow(); err != nil {
			return err
		}
	}
	for range t.Ticks {
		if err := ctx.Err(); err != nil {
			return err
		}
		at = at.Add(t.Interval)
		for i, r := range m.Next() {
			if !t.Returns {
				r = values[i] * math.Exp(r)
			}
			values[i] = r
		}
		if err := writeRow(); err != nil {
			return err
		}
	}
	return out.Flush()
}
