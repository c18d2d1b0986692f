// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// syncFile is a variable so that a test can make it fail.
var syncFile = (*os.File).Sync

// Write makes what fill writes the content of path. If fill fails, a file that
// was there stays as it was. A pipe or device is written to directly.
func Write(path string, fill func(io.Writer) error) error {
	target, mode := path, fs.FileMode(0o666)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	if info, err := os.Stat(path); err == nil {
		if mode = info.Mode(); !mode.IsRegular() {
			return write(path, path, os.O_WRONLY, mode, fill)
		}
	}
	draft := target + "." + rand.Text()[:8] + ".tmp"
	err := write(path, draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode, fill)
	if err == nil {
		err = os.Rename(draft, target)
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return err
}

// write fills the file name, which errors call path.
func write(path, name string, flags int, mode fs.FileMode, fill func(io.Writer) error) error {
	f, err := os.OpenFile(name, flags, mode)
	if err == nil {
		err = fill(f)
		// Without this, a power cut could leave the name on a file with no content.
		if err == nil && mode.IsRegular() {
			err = syncFile(f)
		}
		if closeErr := f.Close(); err == nil {
			err = closeErr
		}
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == name {
		return fmt.Errorf("cannot write %s: %w", path, pathErr.Err)
	}
	return err
}
