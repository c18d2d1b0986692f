package table

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// maxMemberBytes limits one of an archive's several files, which is unpacked into memory.
const maxMemberBytes = 1 << 30

// A Member is a file in a zip archive.
type Member struct {
	Name string // with its folders

	file *zip.File
}

// Members lists the files of a zip archive. It returns none for a workbook,
// and for anything that is not a sound archive.
func Members(in Input) ([]Member, error) {
	magic := make([]byte, len(zipMagic))
	if n, _ := in.ReadAt(magic, 0); string(magic[:n]) != zipMagic {
		return nil, nil
	}
	archive, err := zip.NewReader(in, in.Size())
	if err != nil || isWorkbook(archive) {
		return nil, nil //nolint:nilerr // Open reports the damage.
	}
	var members []Member
	limit := unpackedLimit(in.Size(), MaxBytes)
	left := uint64(limit)
	for _, file := range visibleFiles(archive) {
		if file.UncompressedSize64 > left {
			return nil, tooLarge(limit)
		}
		left -= file.UncompressedSize64
		members = append(members, Member{file.Name, file})
	}
	return members, nil
}

// Unpack returns the member's content.
func (m Member) Unpack(ctx context.Context) (Input, error) {
	if m.file.UncompressedSize64 > maxMemberBytes {
		return nil, tooLarge(maxMemberBytes)
	}
	packed, err := m.file.Open()
	if err != nil {
		return nil, damaged(err)
	}
	defer packed.Close() //nolint:errcheck // It was only read.
	content := bytes.NewBuffer(make([]byte, 0, m.file.UncompressedSize64+bytes.MinRead))
	_, err = io.Copy(content, &boundedReader{ctx: ctx, r: packed, limit: maxMemberBytes})
	return bytes.NewReader(content.Bytes()), err
}

const zipMagic = "PK\x03\x04"

func visibleFiles(archive *zip.Reader) []*zip.File {
	return slices.DeleteFunc(slices.Clone(archive.File), func(file *zip.File) bool {
		return file.FileInfo().IsDir() || strings.HasPrefix(path.Base(file.Name), ".")
	})
}

func onlyMember(archive *zip.Reader) (*zip.File, error) {
	files := visibleFiles(archive)
	if len(files) != 1 {
		return nil, fmt.Errorf("the archive holds %d files and is no .xlsx workbook; unpack it, or save it as CSV", len(files))
	}
	return files[0], nil
}
