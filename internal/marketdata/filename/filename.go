// Package filename reads what a price file's path says of it: its symbol, its
// date, and which other files continue it.
package filename

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// tableExtensions are those of formats and packings that hold prices.
var tableExtensions = []string{
	".csv", ".tsv", ".tab", ".psv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".gz", ".zip",
	".parquet", ".parq", ".pq", ".snappy", ".zstd", ".jsonl", ".ndjson",
}

func isTableExtension(extension string) bool {
	return slices.Contains(tableExtensions, strings.ToLower(extension))
}

// Stem returns a file's name without its folder and its extensions for format
// and packing. Any other stays, as in BRK.B.
func Stem(path string) string {
	name := filepath.Base(path)
	for {
		extension := filepath.Ext(name)
		if !isTableExtension(extension) || extension == name {
			return name
		}
		name = strings.TrimSuffix(name, extension)
	}
}

// MayHoldPrices reports whether a file found in a folder or archive should be
// read. Checksums, notes, hidden files and a spreadsheet's lock files should not.
func MayHoldPrices(path string) bool {
	name := strings.ToLower(filepath.Base(path))
	return isTableExtension(filepath.Ext(name)) && !IsHidden(name) && !strings.HasPrefix(name, "readme") && !strings.HasPrefix(name, "license")
}

// IsHidden reports whether a file or folder is a system's or a program's own.
func IsHidden(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || name == "__MACOSX" || name == "_delta_log"
}

var fullDate = regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d)[-_./]?(\d\d)[-_./]?(\d\d)(?:\D|$)`)

// Day returns the last date in a file's name, or else in that of its folder or
// archive, as its midnight in Unix nanoseconds.
func Day(path string) (int64, bool) {
	path = filepath.ToSlash(path)
	for _, at := range slices.Backward(fullDate.FindAllStringSubmatchIndex(path, -1)) {
		day, err := time.Parse("20060102", path[at[2]:at[3]]+path[at[4]:at[5]]+path[at[6]:at[7]])
		if err == nil && strings.Count(path[at[7]:], "/") <= 1 {
			return day.UnixNano(), true
		}
	}
	return 0, false
}
