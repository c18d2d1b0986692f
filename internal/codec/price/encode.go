package price

import (
	"strconv"
	"time"

	"cotail/internal/codec/jsondoc"
)

// Append adds the JSON of a price to dst, in the default shape. Its value must be finite.
func Append(dst []byte, p Price) []byte {
	dst = jsondoc.AppendString(append(dst, `{"symbol":`...), p.Symbol)
	dst = time.Unix(0, p.Time).UTC().AppendFormat(append(dst, `,"time":"`...), time.RFC3339Nano)
	dst = strconv.AppendFloat(append(dst, `","price":`...), p.Value, 'g', -1, 64)
	return append(dst, '}')
}
