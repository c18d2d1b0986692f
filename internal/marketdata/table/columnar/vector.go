package columnar

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
)

// Null stands for no value in Ints. In Floats that is NaN, and in Texts "".
const Null = math.MinInt64

// A Vector is the values of a column, in the field that its Type names.
type Vector struct {
	Floats []float64
	Ints   []int64
	// Codes has each row's index into Texts.
	Codes []int32
	Texts []string
}

func (v *Vector) len() int { return len(v.Floats) + len(v.Ints) + len(v.Codes) }

// Read returns a column's first rows: at least so many, or all that there are.
func (f *File) Read(column, rows int) (v Vector, err error) {
	defer recoverPanic(&err)
	c := &f.Columns[column]
	rows = min(rows, f.Rows)
	switch c.Type {
	case Text:
		v.Codes, v.Texts = make([]int32, 0, rows), []string{""}
	case Float:
		v.Floats = make([]float64, 0, rows)
	default:
		v.Ints = make([]int64, 0, rows)
	}
	pages := c.source.Pages()
	defer pages.Close() //nolint:errcheck // They were only read.
	decoder := pageDecoder{Column: c}
	for v.len() < rows {
		if err := f.ctx.Err(); err != nil {
			return v, err
		}
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return v, fmt.Errorf("%s has only %d of %d rows", c.Name, v.len(), f.Rows)
		}
		if err != nil {
			return v, err
		}
		decoder.add(&v, page)
		parquet.Release(page)
	}
	if v.len() > f.Rows {
		return v, fmt.Errorf("%s has more than the file's %d rows", c.Name, f.Rows)
	}
	return v, nil
}

// A pageDecoder converts the pages of one column.
type pageDecoder struct {
	*Column
	dictionary parquet.Dictionary
	entries    Vector // of the dictionary
	present    Vector // the current page's values, without its nulls
}

func (d *pageDecoder) add(v *Vector, page parquet.Page) {
	target := v
	if page.NumNulls() > 0 {
		d.present = Vector{d.present.Floats[:0], d.present.Ints[:0], d.present.Codes[:0], v.Texts}
		target = &d.present
	}
	switch dictionary := page.Dictionary(); {
	case page.NumNulls() == page.NumValues():
	case dictionary == nil:
		d.addPlain(target, page)
	default:
		if dictionary != d.dictionary {
			d.dictionary, d.entries = dictionary, Vector{Texts: target.Texts}
			d.addPlain(&d.entries, dictionary.Page())
			target.Texts = d.entries.Texts
		}
		data := page.Data()
		d.lookUp(target, data.Int32())
	}
	if target == v {
		return
	}
	levels := page.DefinitionLevels()
	if levels == nil { // a column of nothing but nulls
		levels = make([]byte, page.NumValues())
	}
	switch d.Type {
	case Text:
		v.Codes, v.Texts = spread(v.Codes, d.present.Codes, levels, 0), d.present.Texts
	case Float:
		v.Floats = spread(v.Floats, d.present.Floats, levels, math.NaN())
	default:
		v.Ints = spread(v.Ints, d.present.Ints, levels, Null)
	}
}

func (d *pageDecoder) lookUp(v *Vector, indexes []int32) {
	switch d.Type {
	case Text:
		v.Codes = appendAt(v.Codes, d.entries.Codes, indexes)
	case Float:
		v.Floats = appendAt(v.Floats, d.entries.Floats, indexes)
	default:
		v.Ints = appendAt(v.Ints, d.entries.Ints, indexes)
	}
}

func appendAt[T any](to, entries []T, indexes []int32) []T {
	for _, i := range indexes {
		to = append(to, entries[i])
	}
	return to
}

// spread appends a value for each definition level that is not 0, and null for the others.
func spread[T any](to, present []T, levels []byte, null T) []T {
	for _, level := range levels {
		if level == 0 {
			to = append(to, null)
		} else {
			to, present = append(to, present[0]), present[1:]
		}
	}
	return to
}

// addPlain appends the values of a page that has no dictionary.
func (c *Column) addPlain(v *Vector, page parquet.Page) {
	data := page.Data()
	switch c.source.Type().Kind() {
	case parquet.Double:
		v.Floats = append(v.Floats, data.Double()...)
	case parquet.Float:
		for _, x := range data.Float() {
			v.Floats = append(v.Floats, float64(x))
		}
	case parquet.Int64:
		addIntegers(c, v, data.Int64())
	case parquet.Int32:
		addIntegers(c, v, data.Int32())
	case parquet.Int96:
		const julianEpoch = 2_440_588
		for _, x := range data.Int96() {
			v.Ints = append(v.Ints, (int64(x[2])-julianEpoch)*int64(24*time.Hour)+int64(x[1])<<32+int64(x[0]))
		}
	case parquet.ByteArray:
		bytes, offsets := data.ByteArray()
		text := string(bytes)
		for i := 1; i < len(offsets); i++ {
			c.addBytes(v, text[offsets[i-1]:offsets[i]])
		}
	case parquet.FixedLenByteArray:
		bytes, size := data.FixedLenByteArray()
		for text := string(bytes); text != "" && size > 0; text = text[size:] {
			c.addBytes(v, text[:size])
		}
	default: // flags are no prices, symbols or times
		v.Codes = append(v.Codes, make([]int32, page.NumValues()-page.NumNulls())...)
	}
}

func addIntegers[N int32 | int64](c *Column, v *Vector, integers []N) {
	if c.Type == Float {
		for _, n := range integers {
			v.Floats = append(v.Floats, float64(n)/c.divisor)
		}
		return
	}
	limit := math.MaxInt64 / c.unit
	for _, n := range integers {
		// A time beyond what nanoseconds can count stays beyond every limit.
		v.Ints = append(v.Ints, max(-limit, min(limit, int64(n)))*c.unit)
	}
}

// addBytes appends a text, or a decimal's digits in big-endian two's complement.
func (c *Column) addBytes(v *Vector, bytes string) {
	if c.Type == Text {
		v.Codes, v.Texts = append(v.Codes, int32(len(v.Texts))), append(v.Texts, bytes)
		return
	}
	var digits int64
	fits := true
	for i := range len(bytes) {
		if i == 0 {
			digits = int64(int8(bytes[0]))
			continue
		}
		fits = fits && digits<<8>>8 == digits
		digits = digits<<8 | int64(bytes[i])
	}
	value := float64(digits)
	if !fits {
		wide := new(big.Int).SetBytes([]byte(bytes))
		if bytes[0] >= 0x80 {
			wide.Sub(wide, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bytes))))
		}
		value, _ = wide.Float64()
	}
	v.Floats = append(v.Floats, value/c.divisor)
}

// Cell writes a row's value as a CSV file would have it.
func (c *Column) Cell(v Vector, row int) string {
	switch {
	case c.Type == Text:
		return v.Texts[v.Codes[row]]
	case c.Type == Float && !math.IsNaN(v.Floats[row]):
		return strconv.FormatFloat(v.Floats[row], 'f', -1, 64)
	case c.Type == Float || v.Ints[row] == Null:
		return ""
	case c.Type == Integer:
		return strconv.FormatInt(v.Ints[row], 10)
	}
	layout := "2006-01-02T15:04:05.999999999"
	switch {
	case c.Type == Date:
		layout = time.DateOnly
	case c.Type == Clock:
		layout = "15:04:05.999999999"
	case c.Zoned:
		layout += "Z"
	}
	return time.Unix(0, v.Ints[row]).UTC().Format(layout)
}
