package server

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
)

// backup makes a verified copy in a temporary folder, and sends that. So damage is
// found before the status goes out, a slow client pins no snapshot, and the
// length and the digest tell a client whether it got the whole file.
func (s *server) backup(c *call) error {
	folder, err := os.MkdirTemp("", "lcotdb-backup-")
	if err != nil {
		return fmt.Errorf("a backup needs a temporary folder on the server: %w", err)
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "backup.db")
	if err := s.db.Backup(c.ctx, path); err != nil {
		return err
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

func infoOf(path string) (lcotdb.Info, error) {
	db, err := lcotdb.Open(path, &lcotdb.Options{ReadOnly: true})
	if err != nil {
		return lcotdb.Info{}, err
	}
	info, err := db.Info()
	return info, errors.Join(err, db.Close())
}
