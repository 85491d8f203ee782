package recording

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/shackkit/shack/internal/atomicfile"
	"github.com/shackkit/shack/internal/task"
)

const (
	// aftermath is how long recording goes on between a fault and its file.
	aftermath = 3 * time.Second
	// savePause is the least time between two files, and repeatPause between two
	// of one cause: a fault that persists must not wear out an SD card.
	savePause, repeatPause = time.Minute, 15 * time.Minute
	maxFiles               = 20
)

// Keep saves a recording after each fault until ctx ends, and then at once for
// a fault that still waits. It asks dir for the folder; "" means not to save.
// A failure is only logged.
func (r *Recorder) Keep(ctx context.Context, dir func() string, log *slog.Logger) {
	var earliest time.Time
	saved := map[string]time.Time{}
	isNews := func(cause string) bool {
		for cause, at := range saved {
			if time.Since(at) >= repeatPause {
				delete(saved, cause)
			}
		}
		return saved[cause].IsZero()
	}
	for ctx.Err() == nil || len(r.faults) > 0 {
		var cause string
		select {
		case cause = <-r.faults:
		case <-ctx.Done():
			continue
		}
		folder := dir()
		if folder == "" || !isNews(cause) {
			continue
		}
		_ = task.Sleep(ctx, max(aftermath, time.Until(earliest))) // the end of ctx only hurries it
		for len(r.faults) > 0 {                                   // they are in this recording too
			<-r.faults
		}
		path, err := save(folder, r.Recording(cause))
		earliest = time.Now().Add(savePause)
		if path != "" {
			saved[cause] = time.Now()
			log.Info("flight recording saved", "file", path)
		}
		if err != nil {
			log.Warn("the folder of flight recordings cannot be written", "error", err)
		}
	}
}

// FileName returns the name under which a recording is downloaded.
func (r Recording) FileName() string { return "flight-" + r.ending() }

func (r Recording) ending() string { return r.Saved.UTC().Format("20060102T150405Z") + ".jsonl" }

// Files are numbered, as a computer without a clock battery cannot order them by time.
var savedName = regexp.MustCompile(`^flight-(\d{1,9})-\d{8}T\d{6}Z\.jsonl$`)

func fileNumber(name string) int {
	match := savedName.FindStringSubmatch(name)
	if match == nil {
		return -1
	}
	number, _ := strconv.Atoi(match[1]) // nine digits fit
	return number
}

// save returns the path of the file if it was written. Only then do the oldest go.
func save(dir string, r Recording) (string, error) {
	data, err := r.Encode()
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	files, err := os.ReadDir(dir)
	if err != nil {
		return "", err
	}
	files = slices.DeleteFunc(files, func(f os.DirEntry) bool { return fileNumber(f.Name()) < 0 })
	slices.SortFunc(files, func(a, b os.DirEntry) int { return fileNumber(a.Name()) - fileNumber(b.Name()) })
	number := 1
	if len(files) > 0 {
		number += fileNumber(files[len(files)-1].Name())
	}
	path := filepath.Join(dir, fmt.Sprintf("flight-%04d-%s", number, r.ending()))
	if err := atomicfile.Write(path, data, 0o644); err != nil {
		return "", err
	}
	for _, old := range files[:max(0, len(files)+1-maxFiles)] {
		err = errors.Join(err, os.Remove(filepath.Join(dir, old.Name())))
	}
	return path, err
}
