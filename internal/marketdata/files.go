package marketdata

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"cotail/internal/marketdata/filename"
	"cotail/internal/marketdata/table"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

const (
	// maxPipedBytes limits standard input and pipes, which are held in memory to be read twice.
	maxPipedBytes = 1 << 30
	// maxArchiveDepth admits a zip of zips, such as a folder of daily archives makes.
	maxArchiveDepth = 2
)

// A file is one to read: named by the user, or found in a folder or archive.
type file struct {
	path     string // for a member of an archive, the archive's and then its own
	argument int    // the index of the path that the user gave
	found    bool
	open     func(context.Context) (in table.Input, release func(), err error)
}

// A finder lists the files that some paths stand for.
type finder struct {
	stdin    io.Reader
	files    []file
	archives []func() // release those whose members are among the files
}

func (f *finder) close() {
	for _, release := range f.archives {
		release()
	}
}

func (f *finder) add(ctx context.Context, argument int, path string) error {
	if path == Stdin {
		return f.addStream(ctx, file{path: "stdin", argument: argument}, f.stdin)
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return fileError(path, err)
	case info.IsDir():
		return f.addFolder(ctx, argument, path)
	case info.Mode().IsRegular():
		return f.addFile(ctx, file{path: path, argument: argument, open: openFile(path)}, 0)
	}
	pipe, err := os.Open(path)
	if err != nil {
		return fileError(path, err)
	}
	defer pipe.Close() //nolint:errcheck // It was only read.
	return f.addStream(ctx, file{path: path, argument: argument}, pipe)
}

func (f *finder) addFolder(ctx context.Context, argument int, folder string) error {
	before := len(f.files)
	// With a separator at its end, a link to a folder is followed.
	root := filepath.Clean(folder) + string(filepath.Separator)
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fileError(path, err)
		case entry.IsDir() && path != root && filename.IsHidden(entry.Name()):
			return fs.SkipDir
		case entry.IsDir() || !filename.MayHoldPrices(path):
			return ctx.Err()
		}
		return f.addFile(ctx, file{path: path, argument: argument, found: true, open: openFile(path)}, 0)
	})
	if err == nil && len(f.files) == before {
		return fmt.Errorf("%s: the folder has no .csv, .txt, .xlsx, .parquet, .gz or .zip file; give the path of a price file", folder)
	}
	return err
}

func (f *finder) addStream(ctx context.Context, piped file, stream io.Reader) error {
	data, err := readAll(ctx, stream)
	if err != nil {
		return fileError(piped.path, err)
	}
	piped.open = func(context.Context) (table.Input, func(), error) { return bytes.NewReader(data), func() {}, nil }
	return f.addFile(ctx, piped, 0)
}

// addFile adds a file, or its members if it is an archive of several.
func (f *finder) addFile(ctx context.Context, whole file, depth int) error {
	if whole.found && (depth == maxArchiveDepth || !strings.EqualFold(filepath.Ext(whole.path), ".zip")) {
		f.files = append(f.files, whole)
		return nil
	}
	in, release, err := whole.open(ctx)
	if err != nil {
		return fileError(whole.path, err)
	}
	members, err := table.Members(in)
	members = priceMembers(members)
	if err != nil {
		release()
		return fileError(whole.path, err)
	}
	if len(members) == 0 {
		release()
		f.files = append(f.files, whole)
		return nil
	}
	f.archives = append(f.archives, release)
	for _, member := range members {
		open := func(ctx context.Context) (table.Input, func(), error) {
			in, err := member.Unpack(ctx)
			return in, func() {}, err
		}
		path := whole.path + "/" + strings.ToValidUTF8(member.Name, "?")
		if err := f.addFile(ctx, file{path, whole.argument, true, open}, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// priceMembers returns the members to read, by name. It returns none for an
// archive of one text, which is read as a stream under the archive's name.
func priceMembers(members []table.Member) []table.Member {
	needsUnpacking := []string{".parquet", ".xlsx", ".gz", ".zip"}
	if len(members) == 1 && !slices.Contains(needsUnpacking, strings.ToLower(filepath.Ext(members[0].Name))) {
		return nil
	}
	members = slices.DeleteFunc(members, func(m table.Member) bool { return !filename.MayHoldPrices(m.Name) })
	slices.SortFunc(members, func(a, b table.Member) int { return strings.Compare(a.Name, b.Name) })
	return members
}

// withoutLeanQuotes leaves out the quotes and open interest that Lean keeps
// in one folder with a symbol's trades.
func withoutLeanQuotes(files []file) []file {
	folderOf := func(f file) string {
		folder := filepath.Dir(f.path)
		if _, inArchive := filename.ParseLean(folder); inArchive {
			return filepath.Dir(folder)
		}
		return folder
	}
	hasTrades := map[string]bool{}
	for _, f := range files {
		if lean, _ := filename.ParseLean(f.path); lean.Kind == "trade" {
			hasTrades[folderOf(f)+"/"+lean.Symbol] = true
		}
	}
	return slices.DeleteFunc(files, func(f file) bool {
		lean, ok := filename.ParseLean(f.path)
		return ok && f.found && lean.Kind != "trade" && hasTrades[folderOf(f)+"/"+lean.Symbol]
	})
}

func openFile(path string) func(context.Context) (table.Input, func(), error) {
	return func(context.Context) (table.Input, func(), error) {
		info, err := os.Stat(path)
		switch {
		case err != nil:
			return nil, nil, err
		case !info.Mode().IsRegular():
			return nil, nil, errors.New("it is not a regular file; name the files that hold prices")
		case info.Size() > table.MaxBytes:
			return nil, nil, fmt.Errorf("it is larger than the limit of %d GiB; split it", table.MaxBytes>>30)
		}
		f, err := os.Open(path)
		if err != nil {
			return nil, nil, err
		}
		return io.NewSectionReader(f, 0, info.Size()), func() { _ = f.Close() }, nil // it is only read
	}
}

// readAll reads a stream to its end. A read from a terminal or a pipe cannot be
// interrupted, so it is left behind if ctx ends first.
func readAll(ctx context.Context, stream io.Reader) ([]byte, error) {
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = io.ReadAll(io.LimitReader(stream, maxPipedBytes+1))
		if len(data) > maxPipedBytes {
			err = fmt.Errorf("it is larger than the limit of %d GiB for a pipe; save it as a file", maxPipedBytes>>30)
		}
		done <- err
	}()
	select {
	case err := <-done:
		return data, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func fileError(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: %w; give the path of a price file", path, failure.Err)
	}
	return fmt.Errorf("%s: %w", path, err)
}
