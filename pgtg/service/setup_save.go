package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"io/fs"
	"path/filepath"
	"strconv"

	"github.com/shackkit/shack/internal/jsonc"
	"github.com/shackkit/shack/pgtg/service/internal/setup"
)

// settingsFile is a file's content, and the settings as it has them: unchecked.
type settingsFile struct {
	setup.File
	settings Settings
}

// read returns the file as it is now, or else the one that would give the
// settings with which the service was made.
func (p *setupPage) read() (file settingsFile, err error) {
	own := p.State().station.settings.File
	if file.Path, err = filepath.Abs(cmp.Or(own, userFile())); err != nil {
		return file, err
	}
	if own != "" {
		file.Data, err = readFile(own)
		file.Exists = !errors.Is(err, fs.ErrNotExist)
	}
	if !file.Exists {
		file.Data, err = newFile(p.given)
	}
	if err != nil {
		return file, err
	}
	file.Revision = strconv.FormatUint(maphash.Bytes(p.seed, file.Data), 36)
	if err := file.decode(); err != nil {
		return file, fmt.Errorf("%s: %s", file.Path, err.Error()) // the whole text, as no field of the page is to blame
	}
	return file, nil
}

func (f *settingsFile) decode() (err error) {
	f.settings, _, err = decode(f.Data)
	f.settings.File = f.Path
	return err
}

// newFile writes out the keys in which settings differ from the defaults.
func newFile(settings Settings) (data []byte, err error) {
	data, err = setup.NewContent(settings, func(data []byte) Settings {
		implied, _, _ := decode(data) // it has just been written
		return implied
	})
	if err == nil && settings.XPA != nil { // its default limit is another
		return jsonc.Patch(data, "txLimitSeconds", settings.TXLimitSeconds)
	}
	return data, err
}

// edit returns the file as a draft would leave it, if the network may make it so.
func (p *setupPage) edit(draft setup.Draft) (settingsFile, error) {
	file, err := p.read()
	if err != nil {
		return file, err
	}
	before := file.settings
	if err := file.Edit(draft, mask); err != nil {
		return file, err
	}
	if err := file.decode(); err != nil {
		return file, err
	}
	return file, checkReach(before, file.settings)
}

func (p *setupPage) Save(ctx context.Context, draft setup.Draft) error {
	file, err := p.edit(draft)
	if err != nil {
		return err
	}
	if _, err := p.stationOf(file.settings); err != nil {
		return err
	}
	next, err := p.stationOf(p.inEffect(file.settings))
	if err != nil {
		return err
	}
	if err := p.betweenOvers(ctx, func() {}); err != nil {
		return fmt.Errorf("nothing was saved: %w", err)
	}
	if err := file.Write(); err != nil {
		return fmt.Errorf("nothing was saved: %w", err)
	}
	p.log.Info("the setup page has saved " + file.Path)
	p.replace(ctx, next)
	return nil
}

// inEffect returns saved settings with the values that hold for the life of the
// service, so that all its listeners keep to one set of rules.
func (p *setupPage) inEffect(s Settings) Settings {
	f := p.first
	s.WebSocketPort, s.Listen, s.Discovery, s.IWI = f.WebSocketPort, f.Listen, f.Discovery, f.IWI
	s.Token, s.Allow, s.AllowOrigins = f.Token, f.Allow, f.AllowOrigins
	return s
}

// awaitingRestart lists the keys of saved settings that are not in effect in every part.
func (p *setupPage) awaitingRestart(saved Settings) []string {
	running := p.inEffect(saved)
	if running.IWI != nil {
		running.TXLimitSeconds, running.TXBlockSeconds = p.first.TXLimitSeconds, p.first.TXBlockSeconds
	}
	if p.State().Address == localAddress(running.Listen, saved.WebSocketPort) {
		running.WebSocketPort = saved.WebSocketPort // the one found, and saved at the start
	}
	return setup.Differences(saved, running)
}
