// Monitor watches pairs of return series for changes in tail dependence, live
// from Kafka or on price files. Run "monitor --help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/alecthomas/kong"
)

// Exit codes. Alerts that fired are a success.
const (
	exitFailure = 1 // bad data, or something did not work
	exitUsage   = 2 // a flag or argument is wrong
)

// commands holds each subcommand, which a file of its own registers.
var commands []kong.Option

// Headings under which "monitor --help" lists the commands.
const (
	groupTry     = "Try it"
	groupHistory = "On price files"
	groupLive    = "Live, on Kafka"
)

func register(name, group, summary string, command any) {
	commands = append(commands, kong.DynamicCommand(name, summary, group, command))
}

// console is where a command reads and writes: results go to out; logs,
// warnings and progress go to err.
type console struct {
	in       io.Reader
	out, err io.Writer
}

// notice tells the user something that is not a result.
func (c console) notice(format string, args ...any) {
	fmt.Fprintf(c.err, "monitor: "+format+"\n", args...)
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once, unless it is only an echo: timeout(1)
	// signals its child and then the whole group.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	os.Exit(execute(ctx, os.Args[1:], console{os.Stdin, os.Stdout, os.Stderr}))
}

func execute(ctx context.Context, args []string, con console) int {
	parser := kong.Must(&struct{}{}, append([]kong.Option{
		kong.Name("monitor"),
		kong.Description("cotail watches pairs of returns: when X has an extreme loss, how likely is Y to " +
			"have one too, how large would it be, and has that just changed?\n\n" +
			"Example:\n\n    monitor demo\n    monitor replay spy.csv tlt.csv"),
		kong.Writers(con.out, con.err),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}),
		kong.WithHyphenPrefixedParameters(true),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.Bind(con),
	}, commands...)...)

	if len(args) == 0 {
		con.notice(`name a command, such as "monitor demo"; "monitor --help" lists them`)
		return exitUsage
	}
	call, err := parser.Parse(args)
	if err != nil {
		con.notice("%v (see --help)", err)
		return exitUsage
	}
	if err := call.Run(); err != nil {
		con.notice("%v", err)
		if _, ok := errors.AsType[usageError](err); ok {
			return exitUsage
		}
		return exitFailure
	}
	return 0
}
