package server

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
)

// backup makes a verified copy in a temporary folder, and sends that. So damage is
// found before the status goes out, a slow client pins no snapshot, and the
// length and the digest tell a client whether it got the whole file.
func (s *server) backup(c *call) error {
	// The application's own WriteTimeout could pass before the first byte.
	_ = http.NewResponseController(c.writer).SetWriteDeadline(time.Time{}) // not every writer has deadlines
	folder, err := os.MkdirTemp("", "lcotdb-backup-")
	if err != nil {
		return cannotCopy(err)
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "backup.db")
	if err := s.db.Backup(c.ctx, path); err != nil {
		return cannotCopy(err)
	}
	info, err := infoOf(path)
	if err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_ = os.RemoveAll(folder) // where the system allows it, so that a server killed in a long download leaves nothing
	digest := sha256.New()
	size, err := io.Copy(digest, file)
	if err != nil {
		return err
	}
	c.header.Set("Content-Type", "application/octet-stream")
	c.header.Set("Content-Disposition", `attachment; filename="backup.db"`)
	c.header.Set("Content-Length", strconv.FormatInt(size, 10))
	c.header.Set("Repr-Digest", "sha-256=:"+base64.StdEncoding.EncodeToString(digest.Sum(nil))+":")
	c.header.Set(api.RecordsHeader, strconv.Itoa(info.Records))
	// After a failure, net/http sees that the body is short, and breaks the connection.
	_, err = io.CopyBuffer(c, io.NewSectionReader(file, 0, size), make([]byte, 1<<20))
	return err
}

// cannotCopy adds the cure to an error, unless it has a cause other than the folder.
func cannotCopy(err error) error {
	if statusOf(err) != http.StatusInternalServerError || errors.Is(err, lcotdb.ErrCorrupt) {
		return err
	}
	return fmt.Errorf("the server cannot make the copy in its temporary folder (%w); start it with TMPDIR set to a folder that has room", err)
}

func infoOf(path string) (lcotdb.Info, error) {
	db, err := lcotdb.Open(path, &lcotdb.Options{ReadOnly: true})
	if err != nil {
		return lcotdb.Info{}, err
	}
	info, err := db.Info()
	return info, errors.Join(err, db.Close())
}
