package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestTheContentIsSyncedBeforeTheRename(t *testing.T) {
	errDisk := errors.New("the disk failed")
	var synced []byte
	original := syncFile
	t.Cleanup(func() { syncFile = original })
	syncFile = func(f *os.File) error {
		synced, _ = os.ReadFile(f.Name())
		return errDisk
	}

	dir := t.TempDir()
	err := Write(filepath.Join(dir, "out.csv"), func(w io.Writer) error {
		_, err := io.WriteString(w, "whole")
		return err
	})
	if !errors.Is(err, errDisk) || string(synced) != "whole" {
		t.Errorf("got %v after a sync of %q", err, synced)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 0 {
		t.Errorf("a failed sync left %v", entries)
	}
}

func TestADeviceIsNotSynced(t *testing.T) {
	if err := Write(os.DevNull, func(io.Writer) error { return nil }); err != nil {
		t.Error(err)
	}
}
