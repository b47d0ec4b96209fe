package input

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

const stdinPath = "-"

// A source is an open file, unpacked if it is gzipped.
type source struct {
	io.Reader
	path string
	name string // for messages
	head []byte // the first bytes, still unread
	size int64  // of a plain file, or else -1

	format    string // once it is known
	canReopen bool
	ctx       context.Context
	progress  func(int64)
	cleanups  []func()
}

func displayName(path string) string {
	if path == stdinPath {
		return "standard input"
	}
	return path
}

// stem is the file's name without its folder and extensions, for IDs.
func (s *source) stem() string {
	if s.path == stdinPath {
		return "stdin"
	}
	name := filepath.Base(s.path)
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		name = name[:len(name)-len(".gz")]
	}
	if stem := strings.TrimSuffix(name, filepath.Ext(name)); stem != "" {
		name = stem
	}
	return scalar.String([]byte(strings.ToValidUTF8(name, "\ufffd")))
}

func (s *source) startsWith(magic string) bool { return bytes.HasPrefix(s.head, []byte(magic)) }

func (s *source) extension() string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(s.path), ".gz"))
}

func openSource(ctx context.Context, path string, stdin io.Reader, progress func(int64)) (*source, error) {
	s := &source{Reader: stdin, path: path, name: displayName(path), size: -1, ctx: ctx, progress: progress}
	var file *os.File
	if path != stdinPath {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, withoutPath(err)
		}
		// Closing also wakes a Read that waits on a named pipe.
		stop := context.AfterFunc(ctx, func() { file.Close() })
		s.Reader, s.cleanups = file, append(s.cleanups, func() { stop(); file.Close() })
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			s.size, s.canReopen = info.Size(), true
		}
	}
	s.Reader = &contextReader{ctx, s.Reader, progress}
	err := s.peek()
	if err == nil && s.startsWith("\x1f\x8b") {
		err = s.gunzip(ctx)
	} else if s.size >= 0 {
		s.Reader = seekableReader{s.Reader, file}
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *source) close() {
	for _, step := range slices.Backward(s.cleanups) {
		step()
	}
}

// withoutPath drops the path from an error that will get it as a prefix.
func withoutPath(err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return inner.Err
	}
	return err
}

func (s *source) peek() error {
	buffered := bufio.NewReaderSize(s.Reader, vecfile.KeypointHead)
	head, err := buffered.Peek(512)
	if err == nil && vecfile.MayHoldKeypoints(fromUTF16(head)) {
		head, err = buffered.Peek(vecfile.KeypointHead)
	}
	if s.Reader, s.head = buffered, bytes.Clone(head); errors.Is(err, io.EOF) {
		s.Reader, err = bytes.NewReader(s.head), nil // a terminal would wait for more
	}
	// Tables decode their own text, but keypoints are read as bytes.
	if text := fromUTF16(s.head); len(text) != len(s.head) {
		if _, ok := vecfile.Sniff(text); ok {
			s.Reader, s.head, s.size = utf16Text.NewDecoder().Reader(s.Reader), text, -1
		}
	}
	return err
}

var utf16Text = unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)

// fromUTF16 decodes the start of a file that has a byte-order mark of UTF-16, as the
// output of a program does when PowerShell redirects it. It leaves any other as it is.
func fromUTF16(head []byte) []byte {
	if text, err := utf16Text.NewDecoder().Bytes(head); err == nil {
		return text
	}
	return head
}

func (s *source) gunzip(ctx context.Context) error {
	inner, err := gzip.NewReader(s.Reader)
	if err != nil {
		return explainGzip(err)
	}
	s.Reader, s.size = &contextReader{ctx: ctx, r: gzipReader{inner}}, -1
	return s.peek()
}

type gzipReader struct{ r *gzip.Reader }

func (g gzipReader) Read(p []byte) (int, error) {
	n, err := g.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = explainGzip(err)
	}
	return n, err
}

func explainGzip(err error) error {
	// The cause is not wrapped, or a reader could take it for its own end of file.
	return fmt.Errorf("the gzip data is cut short or damaged (%s); copy the file again", err.Error())
}

// A contextReader ends with its context, and reports its progress.
type contextReader struct {
	ctx      context.Context
	r        io.Reader
	progress func(int64)
}

func (w *contextReader) Read(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := w.r.Read(p)
	if w.progress != nil {
		w.progress(int64(n))
	}
	return n, withoutPath(err)
}

// A seekableReader is a plain file, which can also be read out of order.
type seekableReader struct {
	io.Reader
	io.ReaderAt
}
