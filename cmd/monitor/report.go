package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"cotail/internal/offline/atomicfile"
	"cotail/internal/offline/report"
)

// reportFlag is the flag of every command that can write a report.
type reportFlag struct {
	Path string `name:"report" placeholder:"PATH.html" help:"Also write a page with charts: one file, which opens offline."`

	args []string
}

// AfterApply is a hook of kong's.
func (f *reportFlag) AfterApply(call *kong.Context) error { //nolint:unparam // kong requires the result
	f.args = call.Args
	return nil
}

func (f *reportFlag) wanted() bool { return f.Path != "" }

// check finds a wrong path before the work is done.
func (f *reportFlag) check(inputs []string) error {
	if !f.wanted() {
		return nil
	}
	// This also stops "--report spy.csv tlt.csv" from overwriting the prices.
	if ext := strings.ToLower(filepath.Ext(f.Path)); ext != ".html" && ext != ".htm" {
		return usageError{fmt.Errorf("--report: %q must end in .html", f.Path)}
	}
	if info, err := os.Stat(filepath.Dir(f.Path)); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s: there is no directory %s", f.Path, filepath.Dir(f.Path))
	}
	return refuseOverwrite("--report", f.Path, inputs)
}

// write writes the report that build returns, if one is wanted.
func (f *reportFlag) write(con console, build func() report.Report) error {
	if !f.wanted() {
		return nil
	}
	err := atomicfile.Write(f.Path, func(w io.Writer) error {
		buffered := bufio.NewWriter(w)
		if err := build().Write(buffered, f.command()); err != nil {
			return err
		}
		return buffered.Flush()
	})
	if err == nil {
		con.notice("wrote %s", f.Path)
	}
	return err
}

// command returns the call for the report's reader, who has no business with the
// writer's directories.
func (f *reportFlag) command() string {
	words := []string{"monitor"}
	for _, word := range f.args {
		flag, value := "", word
		if name, rest, ok := strings.Cut(word, "="); ok && strings.HasPrefix(word, "--") {
			flag, value = name+"=", rest
		}
		if _, err := os.Stat(value); err == nil || value == f.Path {
			value = filepath.Base(value)
		}
		if strings.ContainsAny(value, " \t\n\"'") {
			value = strconv.Quote(value)
		}
		words = append(words, flag+value)
	}
	return strings.Join(words, " ")
}
