package tick

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"
)

const usual = `{"pair":"sp500/nasdaq","time":"2008-10-15T00:00:00Z","x":-0.094695144680857,"y":-0.088502109367812}`

var day = time.Date(2008, 10, 15, 0, 0, 0, 0, time.UTC)

var accepted = map[string]Message{
	"\uFEFF" + `{"time":1224028800,"x":0,"y":0}`:                                  {Pair: []byte("key"), Time: day},
	`{"time":"2008-10-15","x":1,"y":-2E-3}`:                                       {Pair: []byte("key"), Time: day, X: 1, Y: -0.002},
	"\n{\t\"y\" : 0 , \"x\": 0,\r\n\"time\": 1224028800, \"pair\": \"a/b\" }\r\n": {Pair: []byte("a/b"), Time: day},
	`{"pair":"\u20ac\/\"$\"","time":1224028800,"x":0,"y":0}`:                      {Pair: []byte(`€/"$"`), Time: day},
	`{"pair":null,"time":1224028800,"x":0,"y":0,"seq":null,"warm_up":null}`:       {Pair: []byte("key"), Time: day},
	`{"time":1224028800,"x":0,"y":0,"seq":9007199254740993,"warm_up":true}`:       {Pair: []byte("key"), Time: day, Seq: 1<<53 + 1, WarmUp: true},
	`{"time":1224028800,"x":0,"y":0,"X":5,"book":{"x":[1,{"y":2}]}}`:              {Pair: []byte("key"), Time: day},
}

var refused = map[string]string{
	``:                                       "not JSON",
	`{"time":1,"x":NaN,"y":0}`:               "not JSON",
	`{"time":1,"x":01,"y":0}`:                "not JSON",
	`{"time":1,"x":0,"y":0,}`:                "not JSON",
	`{"time":1,"x":0,"y":0}{}`:               "not JSON",
	`[{"time":1,"x":0,"y":0}]`:               "not a JSON object",
	`null`:                                   "not a JSON object",
	`{}`:                                     `"time" is missing`,
	`{"time":1,"x":0}`:                       `"y" is missing`,
	`{"time":1,"x":null,"y":0}`:              `"x" is missing`,
	`{"time":1,"x":"0.1","y":0}`:             `"x" is "0.1"`,
	`{"time":1,"x":1e999,"y":0}`:             "finite",
	`{"time":"10/15/2008","x":0,"y":0}`:      "RFC 3339",
	`{"time":"2008-02-30","x":0,"y":0}`:      "RFC 3339",
	`{"time":1e30,"x":0,"y":0}`:              "RFC 3339",
	`{"time":"0001-01-01","x":0,"y":0}`:      "1678",
	`{"time":99999999999,"x":0,"y":0}`:       "2261",
	`{"time":1,"x":0,"y":0,"seq":1.5}`:       "whole number",
	`{"time":1,"x":0,"y":0,"warm_up":1}`:     "true or false",
	`{"pair":7,"time":1,"x":0,"y":0}`:        "a string",
	"{\"pair\":\"\xff\",\"time\":1,\"x\":0}": "UTF-8",
}

func TestDecode(t *testing.T) {
	for text, want := range accepted {
		if got, err := Decode([]byte("key"), []byte(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gave %+v and %v", text, got, err)
		}
	}
	for text, want := range refused {
		if _, err := Decode([]byte("key"), []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
}

func TestTimes(t *testing.T) {
	for text, after := range map[string]time.Duration{
		`"2008-10-15T02:00:00+02:00"`:      0,
		`"2008-10-15T00:00:00.000000001Z"`: 1,
		`"2008-10-15T00:00:00.25"`:         250 * time.Millisecond,
		`"2008-10-15 00:00:01"`:            time.Second,
		`"2008-10-14 19:00:00-05:00"`:      0,
		`1224028801`:                       time.Second,
		`"1224028801"`:                     time.Second,
		`1224028800.000001`:                time.Microsecond,
		`1.2240288e9`:                      0,
		`1224028800001`:                    time.Millisecond,
		`1224028800000.5`:                  500 * time.Microsecond,
		`1224028800000001`:                 time.Microsecond,
		`1224028800000000001`:              1,
		`-0.5`:                             time.Unix(0, -5e8).Sub(day),
	} {
		if got, err := Decode([]byte("key"), []byte(`{"x":0,"y":0,"time":`+text+"}")); err != nil || !got.Time.Equal(day.Add(after)) {
			t.Errorf("%s gave %v and %v", text, got, err)
		}
	}
}

func TestUsualTicksDoNotAllocate(t *testing.T) {
	for _, text := range []string{usual, `{"time": 1224028800001, "x": 1e-3, "y": 0, "venue": "x"}`} {
		key, value := []byte("key"), []byte(text)
		if n := testing.AllocsPerRun(100, func() { _, _ = Decode(key, value) }); n > 0 {
			t.Errorf("%s takes %v allocations", text, n)
		}
	}
}

// FuzzDecode holds Append to Decode.
func FuzzDecode(f *testing.F) {
	f.Add([]byte(usual))
	for text := range accepted {
		f.Add([]byte(text))
	}
	for text := range refused {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, value []byte) {
		m, err := Decode([]byte("key"), value)
		if err != nil {
			return
		}
		if math.IsNaN(m.X-m.X) || math.IsNaN(m.Y-m.Y) || !time.Unix(0, m.Time.UnixNano()).Equal(m.Time) {
			t.Fatalf("accepted %+v", m)
		}
		if again, err := Decode(nil, Append(nil, m)); err != nil || !reflect.DeepEqual(again, m) {
			t.Fatalf("%+v came back as %+v and %v", m, again, err)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	value := []byte(usual)
	for b.Loop() {
		if _, err := Decode(nil, value); err != nil {
			b.Fatal(err)
		}
	}
}
