package nullable_test

import (
	"encoding/json"
	"math"
	"testing"

	"cotail/internal/format/nullable"
)

func TestOnlyFiniteFloatsAreNumbers(t *testing.T) {
	got, err := json.Marshal([]nullable.Float{0.25, nullable.Float(math.NaN()), nullable.Float(math.Inf(-1))})
	if err != nil || string(got) != "[0.25,null,null]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestNullIsReadAsNaN(t *testing.T) {
	var got []nullable.Float
	if err := json.Unmarshal([]byte("[null,1.5]"), &got); err != nil {
		t.Fatal(err)
	}
	if !math.IsNaN(float64(got[0])) || got[1] != 1.5 {
		t.Errorf("read %v", got)
	}
}

func TestAFiniteFloatIsWrittenAsAnyOther(t *testing.T) {
	for v := -1.23e-9; math.Abs(v) < 1e24; v *= -3.7 {
		got, _ := json.Marshal(nullable.Float(v))
		if want, _ := json.Marshal(v); string(got) != string(want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
