package prices

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"cotail/internal/engine/book"
	"cotail/internal/format/nullable"
)

func TestTheEstimateOfAHugeBookFitsARecordAndStillAddsUp(t *testing.T) {
	for members, wantTruncated := range map[int]bool{500: false, 20_000: true} {
		e := &book.Estimate{Book: "desk"}
		for i := range members {
			symbol, share := fmt.Sprintf("SYMBOL-%05d", i), nullable.Float(members*2/3-i)/7
			e.ES += share
			e.Members = append(e.Members, book.Member{Symbol: symbol, TDC: 1.0 / 3})
			e.Contributions = append(e.Contributions, book.Contribution{Symbol: symbol, Value: 1e6 / 3, ES: share, Loss: 1.0 / 7})
		}
		value, err := encodeEstimate(e, maxRecordBytes)
		var got book.Estimate
		if err != nil || json.Unmarshal(value, &got) != nil || len(value) > maxRecordBytes || got.Truncated != wantTruncated {
			t.Fatalf("%d members give %d bytes, truncated %t, and %v", members, len(value), got.Truncated, err)
		}
		sum := nullable.Float(0)
		for _, c := range got.Contributions {
			sum += c.ES
		}
		if math.Abs(float64(sum/e.ES)-1) > 1e-9 || len(got.Contributions) < 500 || len(e.Contributions) != members {
			t.Errorf("%d of %d contributions add up to %v, and not to %v", len(got.Contributions), members, sum, e.ES)
		}
	}
}
