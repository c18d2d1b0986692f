package prices

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"cotail/internal/marketdata/returns"
	"cotail/internal/prices/bars"
)

var noon = time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)

// deciderCase is a closeDecider of one-minute bars, whose input "busy" has just passed
// the minute from noon, and whose input "quiet" is idle at offset 7.
type deciderCase struct {
	closeDecider
	quietEnd int64
	asked    int
	outage   error
}

func newDeciderCase() *deciderCase {
	c := &deciderCase{quietEnd: 7}
	c.closeDecider = closeDecider{Timing: Timing{Grace: 2 * time.Second, IdleAfter: 10 * time.Second}, joiner: bars.NewJoiner(time.Minute), every: time.Minute}
	c.joiner.SetInputs([]string{"busy", "quiet"})
	c.take(quietAt(7), noon)
	c.take(busyPassed(), noon)
	return c
}

func quietAt(offset int64) bars.Report {
	return bars.Report{Input: "quiet", Progress: bars.Never, Idle: &bars.Idle{Offset: offset}}
}

func busyPassed() bars.Report {
	bar := returns.Bar{Symbol: "X", Time: noon.UnixNano(), Price: 1, Updates: 1}
	return bars.Report{Input: "busy", Final: []returns.Bar{bar}, Progress: noon.Add(time.Minute).UnixNano(), Revision: 1}
}

func (c *deciderCase) take(r bars.Report, now time.Time) {
	c.joiner.Take(&r, nil)
	c.noteActivity(now)
}

func (c *deciderCase) closesAt(now time.Time) bool {
	return c.decide(context.Background(), now, func(context.Context, []string) (map[string]int64, error) {
		c.asked++
		return map[string]int64{"quiet": c.quietEnd}, c.outage
	}) != nil
}

var justAfter = noon.Add(62 * time.Second)

func TestALiveIntervalClosesAtOnceWithoutAnIdlePartition(t *testing.T) {
	c := newDeciderCase()
	c.outage = errors.New("no leader")
	if c.closesAt(justAfter) {
		t.Error("it closed though Kafka could not say where the partition ends")
	}
	c.outage = nil
	if !c.closesAt(justAfter) {
		t.Error("it did not close")
	}
}

func TestAPartitionWithUnreadRecordsIsNotIdle(t *testing.T) {
	c := newDeciderCase()
	c.quietEnd = 9
	if c.closesAt(justAfter) {
		t.Fatal("it closed with two records unread")
	}
	if hold := c.hold(justAfter); hold == nil || !slices.Equal(hold.Inputs, []string{"quiet"}) || hold.Overdue {
		t.Errorf("the hold is %+v", hold)
	}
	if hold := c.hold(justAfter.Add(time.Minute)); !hold.Overdue || !hold.Since.Equal(justAfter) {
		t.Errorf("a minute later the hold is %+v", hold)
	}

	// They were heartbeats, and more have come since. It need not catch up with those.
	c.quietEnd = 20
	c.take(quietAt(9), justAfter)
	if !c.closesAt(justAfter) || c.asked != 1 {
		t.Errorf("it did not close, having asked %d times", c.asked)
	}
}

func TestAPartitionThatWakesVoidsTheProposal(t *testing.T) {
	c := newDeciderCase()
	c.quietEnd = 8
	c.closesAt(justAfter)
	c.take(bars.Report{Input: "quiet", Progress: noon.UnixNano(), Revision: 1}, justAfter)
	if c.closesAt(justAfter) {
		t.Error("it closed an interval that an active partition has not passed")
	}
}

func TestHistoryWaitsForTheProducersOtherPartitions(t *testing.T) {
	later := noon.Add(24 * time.Hour)
	c := newDeciderCase()
	if c.closesAt(later) || !c.closesAt(later.Add(historyDelay)) {
		t.Error("an old interval did not wait for just historyDelay")
	}

	c = newDeciderCase()
	c.take(bars.Report{Input: "busy", Progress: bars.Never, Revision: 1, Idle: &bars.Idle{}}, later)
	c.take(busyPassed(), later)
	if c.closesAt(later) || c.closesAt(later.Add(9*time.Second)) || !c.closesAt(later.Add(c.IdleAfter)) {
		t.Error("history that woke the book did not wait for just idle_after")
	}
}

func TestAFeedThatOnlyLagsTheClockIsNeverOverdue(t *testing.T) {
	c := newDeciderCase()
	c.joiner.SetInputs([]string{"busy"})
	open := returns.Bar{Symbol: "X", Time: noon.Add(time.Minute).UnixNano(), Price: 1}
	c.take(bars.Report{Input: "busy", Final: []returns.Bar{open}, Progress: open.Time, Revision: 2}, noon)
	if hold := c.hold(justAfter); hold != nil {
		t.Errorf("the current interval has the hold %+v", hold)
	}
	c.hold(noon.Add(time.Hour))
	if hold := c.hold(noon.Add(2 * time.Hour)); hold == nil || hold.Overdue {
		t.Errorf("the hold is %+v", hold)
	}
}
