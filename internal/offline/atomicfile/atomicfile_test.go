package atomicfile_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cotail/internal/offline/atomicfile"
)

func writing(text string, result error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, result)
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "out.csv")
	if err := atomicfile.Write(path, writing("whole", nil)); err != nil {
		t.Fatal(err)
	}
	if err := atomicfile.Write(path, writing("half", io.ErrUnexpectedEOF)); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Fatalf("got %v, want the writer's error", err)
	}
	if text, _ := os.ReadFile(path); string(text) != "whole" {
		t.Errorf("the file holds %q", text)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("the directory holds %v", entries)
	}
}

func TestAnErrorNamesThePathAndNotTheDraft(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent", "out.csv")
	err := atomicfile.Write(path, writing("", nil))
	if err == nil || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") {
		t.Errorf("got %v", err)
	}
}
