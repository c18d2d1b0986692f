package kafka

import (
	"context"
	"maps"
)

// Watch calls update with all that is stored in a space: once it has been read,
// and again after every change, until ctx ends. update may keep the map.
func (c *Client) Watch(ctx context.Context, space string, update func(values map[string][]byte)) error {
	prefix, values := []byte(c.storePrefix(space)), make(map[string][]byte)
	changed, loaded := true, false
	reader := c.MetaReader()
	defer reader.Close()
	reader.OnReset = func(reset OffsetReset) {
		if reset.Cause == Diverged {
			reader.Offset = Oldest // what was lost may have replaced an older value
		}
		if reset.Rewinds() {
			clear(values)
			changed, loaded = true, false
		}
	}
	for {
		records, err := reader.Poll(ctx, PollWait)
		if err != nil {
			return err
		}
		for _, r := range records {
			changed = applyStored(values, prefix, r) || changed
		}
		loaded = loaded || reader.Offset >= reader.End
		if changed && loaded {
			update(maps.Clone(values))
			changed = false
		}
	}
}
