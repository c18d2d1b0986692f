package humanize_test

import (
	"strings"
	"testing"

	"cotail/internal/format/humanize"
)

func TestWrapFillsLinesByCharactersAndKeepsLongWordsWhole(t *testing.T) {
	word, long := strings.Repeat("α", 47), strings.Repeat("x", 120)
	got := humanize.Wrap(word+" "+word+"\n a "+long+" b", "  ! ")
	if want := "  ! " + word + " " + word + "\n    a\n    " + long + "\n    b"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
