package pgxlsim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/internal/device"
)

// fields is one section of the settings: key=value items in the order of a reply.
type fields []string

func (f fields) index(key string) int {
	return slices.IndexFunc(f, func(item string) bool { return strings.HasPrefix(item, key+"=") })
}

func (f fields) get(key string) string {
	if i := f.index(key); i >= 0 {
		return f[i][len(key)+1:]
	}
	return ""
}

func (f fields) String() string { return strings.Join(f, " ") }

// choices are the values of the keys that take only some.
var choices = map[string][]string{
	"meffa": {"AUTO", "OFF"}, "fanmode": {"STANDARD", "CONTEST", "BROADCAST"}, "active": {"0", "1"},
	"txant": {"ANT1", "ANT2"}, "ptt": {"LAN"}, "antenna": {"ANT1", "ANT2", "XVRT"}, "source": {"LAN", "RCA"},
}

// factorySettings names a section for an input by its command and number. What an
// amplifier shows only in its status is in "hidden".
func (s *Sim) factorySettings() {
	s.settings = map[string]fields{
		"setup":  {"ledintens=141", "txdelay=16", "inactivity-timeout=0", "nickname=PowerGeniusXL", "authcode=" + s.cfg.AccessCode},
		"hidden": {"meffa=OFF", "fanmode=STANDARD"},
		"ifconf": {"address=127.0.0.1", "netmask=255.0.0.0", "gateway=0.0.0.0", "dhcp=true"},
	}
	flex, cat := "serial=%s txant=%s ptt=%s active=%d", "active=0 type=None baud=9600 parity=N stopbits=1 civ=0"
	if s.isTuner() {
		s.settings["setup"] = fields{"nickname=Tuner_Genius_XL", "code=" + s.cfg.AccessCode, "backlight=128", "bypass1=0", "bypass2=0", "tuneptt1=1", "tuneptt2=1"}
		s.settings["ifconf"] = fields{"dhcp=1", "ip=127.0.0.1", "netmask=255.0.0.0", "gateway=0.0.0.0"}
		flex, cat = "active=%[4]d serial=%[1]s antenna=%[2]s source=%[3]s", "active=0 type=KENWOOD baud=4800 control=8N2 civ=0"
	}
	for _, p := range append([]pgxl.Pairing{{Input: pgxl.InputA}, {Input: pgxl.InputB}}, s.cfg.Pairings...) {
		text := fmt.Sprintf(flex, p.Serial, cmp.Or(p.Antenna, "ANT1"), cmp.Or(p.PTT, pgxl.PTTLAN), min(len(p.Serial), 1))
		s.settings[section("flexradio", p.Input)] = strings.Fields(text)
		s.settings[section("catradio", p.Input)] = strings.Fields(cat)
	}
}

func section(command string, input pgxl.Input) string { return command + " " + input.String() }

func (s *Sim) pairing(input pgxl.Input) pgxl.Pairing {
	f := s.settings[section("flexradio", input)]
	p := pgxl.Pairing{Input: input, Antenna: f.get("txant") + f.get("antenna"), PTT: pgxl.PTTSource(f.get("ptt") + f.get("source"))}
	if f.get("active") == "1" {
		p.Serial = f.get("serial")
	}
	return p
}

// write stores all of a command's fields in the sections that have them, or
// refuses it and stores none.
func (s *Sim) write(r *device.Request, sections ...string) bool {
	var stores []func()
	for key, value := range r.Fields() {
		if key == "ch" || key == "ampslice" {
			continue
		}
		at := slices.IndexFunc(sections, func(name string) bool { return s.settings[name].index(key) >= 0 })
		if allowed := choices[key]; at < 0 || allowed != nil && !slices.Contains(allowed, value) {
			r.Refuse(pgxl.CodeBadParameter)
			return false
		}
		f := s.settings[sections[at]]
		stores = append(stores, func() { f[f.index(key)] = key + "=" + value })
	}
	for _, store := range stores {
		store()
	}
	return true
}

// sectionOf returns the section for the input that a command's first field names.
// If it names none, it refuses the command.
func sectionOf(r *device.Request) (string, bool) {
	for _, value := range r.Fields() {
		if i := slices.Index([]string{"A", "B", "1", "2"}, value); i >= 0 {
			return section(r.Words()[0], pgxl.Input(i%2+1)), true
		}
		break
	}
	r.Refuse(pgxl.CodeBadParameter)
	return "", false
}
