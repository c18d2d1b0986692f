package replay

import (
	"io"

	"cotail/estimators"
)

// WriteCSV writes readings as a file of estimates.
func WriteCSV(w io.Writer, readings []*estimators.Reading) error {
	text := appendCSVHeader(nil)
	for _, r := range readings {
		text = append(appendCSV(text, r), '\n')
	}
	_, err := w.Write(text)
	return err
}
