package estimators_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"cotail/estimators"
	"cotail/internal/testkit/ticktest"
)

func TestAReadingSurvivesJSON(t *testing.T) {
	tracker, rng := newTracker(t, estimators.DefaultConfig(500)), rand.New(rand.NewPCG(5, 5))
	for tick := range 600 {
		x, y := ticktest.Market(rng, tick)
		push(t, tracker, x, y)
	}
	want := estimators.Reading{Time: time.Unix(1e9, 5).UTC(), Seq: math.MaxInt64, Tail: "lower", Estimate: *tracker.Estimate()}
	want.AlphaY, want.Flags = math.NaN(), estimators.DegenerateTail|estimators.Outlier
	for _, want.Pair = range []string{"spy/tlt", "\"<b>\\\n日経"} {
		var got estimators.Reading
		if err := json.Unmarshal(want.AppendJSON(nil), &got); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}
