package pricefile

import (
	"bytes"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"
)

// TestCoresDoNotChangeWhatIsRead reads texts of several blocks on one core and on three.
func TestCoresDoNotChangeWhatIsRead(t *testing.T) {
	const rows, late = 14_000, 11_000
	padding := strings.Repeat("x", 30)
	long := func(at time.Time, i int) string {
		return fmt.Sprintf("%d,%s,%d.5,%s", at.UnixMilli(), []string{"gold", "oil", "a long symbol", "OIL"}[i%4], i, padding)
	}
	// once has one row changed, and from has all from that one on.
	once := func(text string) func(time.Time, int) string {
		return func(at time.Time, i int) string {
			if i == late {
				return strings.ReplaceAll(text, "TIME", fmt.Sprint(at.UnixMilli()))
			}
			return long(at, i)
		}
	}
	from := func(row func(at time.Time) string) func(time.Time, int) string {
		return func(at time.Time, i int) string {
			if i >= late {
				return row(at)
			}
			return long(at, i)
		}
	}
	for name, row := range map[string]func(time.Time, int) string{
		"sound rows":        long,
		"a bad number":      once("TIME,oil,oops,"),
		"a bad time":        once("soon,oil,1.5,"),
		"a line of text":    once("closed for lunch"),
		"another table":     once("when,what,how much,why"),
		"a cell too many":   once("TIME,oil,1,5,6"),
		"symbols left out":  from(func(at time.Time) string { return fmt.Sprintf("%d,,1.5,%s", at.UnixMilli(), padding) }),
		"another time unit": from(func(at time.Time) string { return fmt.Sprintf("%d,oil,1.5,%s", at.Unix(), padding) }),
		"cells of two lines": func(at time.Time, i int) string {
			return fmt.Sprintf("%d,oil,%d.5,\"%s\n%d,oil,1,\"", at.UnixMilli(), i, padding, at.UnixMilli())
		},
		"offsets that begin late": func(at time.Time, i int) string {
			zone := time.FixedZone("", 3600*(i/late)*(i%2))
			return fmt.Sprintf("%s,%s,%d.5,%s\r", at.In(zone).Format(time.RFC3339), []string{"gold", "oil"}[i%2], i, padding)
		},
	} {
		t.Run(name, func(t *testing.T) {
			text := append([]byte("time,symbol,price,note\n"), minutes(rows, row)...)
			read := func(cores int, format Format) ([]*Table, string) {
				defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
				tables, err := Read(t.Context(), "f", bytes.NewReader(text), format, nil)
				return tables, fmt.Sprint(err)
			}
			for _, format := range []Format{{}, {symbolColumn: "none"}} {
				want, wantErr := read(1, format)
				got, err := read(3, format)
				if err != wantErr || !reflect.DeepEqual(got, want) {
					t.Errorf("with the symbol column %q the tables differ, or the errors: %s and %s", format.symbolColumn, err, wantErr)
				}
			}
		})
	}
}
