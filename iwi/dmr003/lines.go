package dmr003

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/shackkit/shack"
)

// The phone's files for the module's lines. PTT is active low.
const (
	phoneLines = "/sys/devices/platform/intercom"
	powerFile  = "intercom_power_control"
	enableFile = "intercom_pwd_control"
	pttFile    = "intercom_ptt_control"
)

const lineTimeout = time.Second

// lines are the module's power and key. One that is not wired is nil.
type lines struct{ power, key shack.Switch }

func findLines(cfg Config) lines {
	l := lines{power: cfg.Power, key: cfg.Key}
	if l.power != nil && l.key != nil {
		return l
	}
	if cfg.LinesDir == "" {
		if _, err := os.Stat(phoneLines); errors.Is(err, fs.ErrNotExist) {
			return l
		}
	}
	files := lineFiles(func(name string, high bool) error {
		return writeLine(filepath.Join(cmp.Or(cfg.LinesDir, phoneLines), name), high)
	})
	if l.power == nil {
		l.power = filePower(files)
	}
	if l.key == nil {
		l.key = fileKey(files)
	}
	return l
}

func (l lines) setKey(ctx context.Context, on bool) error {
	return setLine(ctx, "PTT", l.key, on)
}

func (l lines) setPower(ctx context.Context, on bool) error {
	return setLine(ctx, "power", l.power, on)
}

// rest unkeys and cuts the power, trying the second even if the first fails.
func (l lines) rest(ctx context.Context) error {
	return errors.Join(l.setKey(ctx, false), l.setPower(ctx, false))
}

// setLine switches off even if ctx has ended.
func setLine(ctx context.Context, name string, line shack.Switch, on bool) error {
	if line == nil {
		return nil
	}
	if !on {
		ctx = context.WithoutCancel(ctx)
	}
	ctx, cancel := context.WithTimeout(ctx, lineTimeout)
	defer cancel()
	if err := line.Set(ctx, on); err != nil {
		return fmt.Errorf("the module's %s line: %w", name, err)
	}
	return nil
}

// lineFiles sets the level of the line with the given file.
type lineFiles func(name string, high bool) error

type fileKey lineFiles

func (set fileKey) Set(_ context.Context, on bool) error { return set(pttFile, !on) }

type filePower lineFiles

// Set never leaves PTT low while there may be power: the module would transmit,
// or fail to boot.
func (set filePower) Set(_ context.Context, on bool) error {
	if on {
		if err := set(pttFile, true); err != nil {
			return err
		}
	}
	if err := errors.Join(set(powerFile, on), set(enableFile, on)); err != nil || on {
		return err
	}
	return set(pttFile, false)
}

func writeLine(path string, high bool) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	level := "0\n"
	if high {
		level = "1\n"
	}
	_, err = file.WriteString(level)
	return errors.Join(err, file.Close())
}
