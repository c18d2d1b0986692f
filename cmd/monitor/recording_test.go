package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"cotail/internal/codec/price"
	"cotail/internal/config"
)

// record writes a table of prices as a recording: record table.csv recording.jsonl.
func record(ts *testscript.TestScript, _ bool, args []string) {
	rows, err := csv.NewReader(strings.NewReader(ts.ReadFile(args[0]))).ReadAll()
	ts.Check(err)
	var text []byte
	for _, row := range rows[1:] {
		for i, value := range row[1:] {
			text = fmt.Appendf(text, `{"symbol":%q,"time":%q,"price":%s}`+"\n", rows[0][1+i], row[0], value)
		}
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), text, 0o600))
}

func TestTheHelpNamesEveryFeed(t *testing.T) {
	for _, flags := range []reflect.Type{reflect.TypeFor[recordingFlags](), reflect.TypeFor[config.BookFlags]()} {
		flag, _ := flags.FieldByName("Feed")
		for _, name := range price.Feeds() {
			if !strings.Contains(flag.Tag.Get("help"), name) {
				t.Errorf("the help of --feed in %s lacks %s", flags, name)
			}
		}
	}
}
