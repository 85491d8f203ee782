package service

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/maphash"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"

	"github.com/shackkit/shack/internal/atomicfile"
	"github.com/shackkit/shack/internal/jsonc"
	"github.com/shackkit/shack/pgtg/service/internal/setup"
)

// settingsFile is a file's content, and the settings as it has them: unchecked.
type settingsFile struct {
	path, revision string
	exists         bool
	data           []byte
	settings       Settings
}

// read returns the file as it is now, or else the one that would give the
// settings with which the service was made.
func (p *setupPage) read() (file settingsFile, err error) {
	own := p.State().station.settings.File
	if file.path, err = filepath.Abs(cmp.Or(own, userFile())); err != nil {
		return file, err
	}
	if own != "" {
		file.data, err = readFile(own)
		file.exists = !errors.Is(err, fs.ErrNotExist)
	}
	if !file.exists {
		file.data, err = newFile(p.given)
	}
	if err != nil {
		return file, err
	}
	file.revision = strconv.FormatUint(maphash.Bytes(p.seed, file.data), 36)
	if err := file.decode(); err != nil {
		return file, fmt.Errorf("%s: %s", file.path, err.Error()) // the whole text, as no field of the page is to blame
	}
	return file, nil
}

func (f *settingsFile) decode() (err error) {
	f.settings, _, err = decode(f.data)
	f.settings.File = f.path
	return err
}

// newFile writes out the keys in which settings differ from the defaults.
func newFile(settings Settings) (data []byte, err error) {
	data = []byte("// The station's settings. The setup page keeps your comments when it saves.\n{\n  \"version\": 1\n}\n")
	for field, value := range reflect.ValueOf(settings).Fields() {
		implied, _, _ := decode(data) // a default can depend on the keys so far
		if key := keyOf(field); key != "-" && !sameJSON(value.Interface(), reflect.ValueOf(implied).FieldByIndex(field.Index).Interface()) {
			if data, err = jsonc.Patch(data, key, value.Interface()); err != nil {
				return nil, err
			}
		}
	}
	if settings.XPA != nil { // its default limit is another
		return jsonc.Patch(data, "txLimitSeconds", settings.TXLimitSeconds)
	}
	return data, nil
}

func keyOf(field reflect.StructField) string {
	key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return key
}

func sameJSON(a, b any) bool {
	x, _ := json.Marshal(a) // settings always encode
	y, _ := json.Marshal(b)
	return bytes.Equal(x, y)
}

// edit returns the file as a draft would leave it, if the network may make it so.
func (p *setupPage) edit(draft setup.Draft) (settingsFile, error) {
	file, err := p.read()
	if err != nil {
		return file, err
	}
	if draft.Revision != file.revision {
		return file, setup.ErrStale
	}
	for _, edit := range draft.Edits {
		if bytes.Contains(edit.Value, []byte(mask)) {
			return file, mistake(edit.Path, "%s stands for a secret that is not shown; type the whole of a new one", mask)
		}
	}
	before := file.settings
	if file.data, err = draft.Apply(file.data); err != nil {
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
	if err := file.write(); err != nil {
		return fmt.Errorf("nothing was saved: %w", err)
	}
	p.log.Info("the setup page has saved " + file.path)
	p.replace(ctx, next)
	return nil
}

func (f *settingsFile) write() error {
	if !f.exists {
		if _, err := os.Stat(f.path); err == nil {
			return fmt.Errorf("%s is there already, and this program has not read it; start the program again", f.path)
		}
		if err := os.MkdirAll(filepath.Dir(f.path), 0o700); err != nil {
			return err
		}
	}
	return atomicfile.Write(f.path, f.data, 0o600)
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
func (p *setupPage) awaitingRestart(saved Settings) (keys []string) {
	running := p.inEffect(saved)
	if running.IWI != nil {
		running.TXLimitSeconds, running.TXBlockSeconds = p.first.TXLimitSeconds, p.first.TXBlockSeconds
	}
	if p.State().Address == localAddress(running.Listen, saved.WebSocketPort) {
		running.WebSocketPort = saved.WebSocketPort // the one found, and saved at the start
	}
	for field, value := range reflect.ValueOf(saved).Fields() {
		if !sameJSON(value.Interface(), reflect.ValueOf(running).FieldByIndex(field.Index).Interface()) {
			keys = append(keys, keyOf(field))
		}
	}
	return keys
}
