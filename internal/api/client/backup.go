package client

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lcotdb/lcotdb"
)

// Backup is [lcotdb.DB.Backup], and returns the number of records in the copy. The
// file gets its name only once it has the server's digest and has passed Check.
func (c *Client) Backup(ctx context.Context, path string) (records int, err error) {
	if err := refuseExisting(path); err != nil {
		return 0, err
	}
	// Package store clears away files of this name that a killed process left.
	folder, _ := filepath.Split(path)
	temporary := folder + ".backup.lcotdb-" + rand.Text()[:8]
	if err := c.download(ctx, temporary); err != nil {
		return 0, err
	}
	defer os.Remove(temporary)
	if records, err = verify(ctx, temporary); err != nil {
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		// The cause is not wrapped, since there is no file left to repair.
		return 0, fmt.Errorf("%s: the copy that it sent is no sound database, and was not kept: %s", c.base, err.Error())
	}
	if os.Link(temporary, path) != nil { // which cannot overwrite, but some file systems lack it
		if err := refuseExisting(path); err != nil {
			return 0, err
		}
		if err := os.Rename(temporary, path); err != nil {
			return 0, err
		}
	}
	if names, err := os.Open(folder + "."); err == nil {
		_ = names.Sync() // not every system can
		names.Close()
	}
	return records, nil
}

func refuseExisting(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s: %w; a backup overwrites nothing, so choose a new name", path, fs.ErrExist)
	}
	return nil
}

// download leaves a whole file, or none.
func (c *Client) download(ctx context.Context, path string) (err error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return fmt.Errorf("cannot create a file in %s: %w", filepath.Dir(path), errors.Unwrap(err))
	}
	defer func() {
		if err = errors.Join(err, file.Close()); err != nil {
			os.Remove(path)
		}
	}()
	response, err := c.send(ctx, "/v1/backup", nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	digest := sha256.New()
	_, err = io.Copy(io.MultiWriter(file, digest), response.Body)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write the backup in %s: %w", filepath.Dir(path), failed.Err)
	}
	if err == nil && response.Header.Get("Repr-Digest") != "sha-256=:"+base64.StdEncoding.EncodeToString(digest.Sum(nil))+":" {
		err = errors.New("its digest is wrong")
	}
	if err != nil {
		return c.badAnswer(err)
	}
	return file.Sync()
}

func verify(ctx context.Context, path string) (records int, err error) {
	db, err := lcotdb.Open(path, &lcotdb.Options{ReadOnly: true})
	if err != nil {
		return 0, err
	}
	info, err := db.Info()
	return info.Records, errors.Join(err, db.Check(ctx), db.Close())
}
