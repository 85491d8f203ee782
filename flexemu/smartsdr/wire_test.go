package smartsdr

import (
	"encoding/json"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/vita49"
)

func TestRecordedLines(t *testing.T) {
	var cases []struct {
		Line, Kind, Version, Text, Body, Object string
		Handle                                  Handle
		Seq                                     uint32
		Code                                    Code
		Severity                                shack.Severity
		Fields                                  map[string]string
	}
	require.NoError(t, json.Unmarshal(testenv.Wire(t, "flex/lines.json"), &cases))
	require.NotEmpty(t, cases)
	for _, c := range cases {
		got, err := ParseLine(c.Line)
		require.NoError(t, err)
		want := Line{Kind: Kind(strings.ToUpper(c.Kind)[0]), Handle: c.Handle, Seq: c.Seq, Code: c.Code, Text: c.Version + c.Text + c.Body}
		switch got.Kind {
		case KindStatus:
			object, fields := ParseObject(got.Text)
			assert.Equal(t, c.Object, object)
			assert.Equal(t, c.Fields, maps.Collect(fields.All()))
			want.Text = got.Text
		case KindMessage:
			assert.Equal(t, c.Severity, got.Code.Severity())
		}
		assert.Equal(t, want, got)
		assert.Equal(t, strings.TrimRight(c.Line, " "), got.String(), "written as the radio writes it")
	}
}

func TestRecordedSessions(t *testing.T) {
	var sessions map[string]struct {
		States []InterlockState `json:"interlock_states"`
		Final  map[string]map[string]string
	}
	require.NoError(t, json.Unmarshal(testenv.Wire(t, "flex/sessions-expected.json"), &sessions))
	require.NotEmpty(t, sessions)
	for name, want := range sessions {
		text := string(testenv.Wire(t, "flex/"+name))
		synctest.Test(t, func(t *testing.T) {
			p := newPeer()
			clear(p.scripts)
			c := p.run(t, Config{})
			states := record(t, c)
			for line := range strings.Lines(text) {
				_, err := ParseLine(line)
				require.NoError(t, err)
				p.say(line)
			}
			assert.Equal(t, want.States, changes(states(), func(s State) InterlockState { return s.Interlock.State })[1:], name)
			for _, s := range states() {
				if s.Phase != shack.Receiving {
					assert.Equal(t, []any{shack.Band20m, true, 10.0}, []any{s.Band, s.Tuning, s.DriveWatts}, "both are tune carriers")
				}
			}

			s, slice, transmit := c.State(), want.Final["slice 0"], want.Final["transmit"]
			megahertz := func(text string) shack.Frequency {
				f, err := shack.ParseFrequency(text, shack.MHz)
				require.NoError(t, err)
				return f
			}
			assert.EqualValues(t, want.Final["interlock"]["state"], s.Interlock.State)
			assert.Equal(t, want.Final["interlock"]["tx_allowed"] == "0", s.Interlock.Blocked)
			require.Len(t, s.Slices, 1)
			got := s.Slices[0]
			assert.Equal(t,
				[]any{megahertz(slice["RF_frequency"]), slice["mode"], slice["tx"] == "1", slice["txant"], slice["client_handle"]},
				[]any{got.Frequency, string(got.Mode), got.TX, got.TXAntenna, got.Owner.String()})
			assert.Equal(t,
				[]any{megahertz(transmit["freq"]), transmit["tune"] == "1", transmit["tx_antenna"]},
				[]any{s.Transmit.Frequency, s.Transmit.Tune, s.Transmit.Antenna})
			assert.Equal(t, megahertz(transmit["freq"]), s.Frequency, "the client that tunes gets no slice line")
		})
	}
}

// capture returns the rows of a table: seconds, from, to and line.
func capture(t *testing.T, name string) (rows [][]string) {
	t.Helper()
	for row := range strings.Lines(string(testenv.Wire(t, name))) {
		rows = append(rows, strings.Split(strings.TrimRight(row, "\r\n"), "\t"))
	}
	return rows[1:]
}

func TestRecordedPTTCycle(t *testing.T) {
	rows := capture(t, "flex/ptt-cycle.tsv")
	synctest.Test(t, func(t *testing.T) {
		p := newPeer()
		p.script("interlock create", "0|4")
		c := p.run(t, Config{Interlock: &InterlockConfig{}})
		states := record(t, c)
		for _, row := range rows {
			switch row[1] {
			case "radio":
				p.say(row[3])
			case "pgxl":
				require.NoError(t, c.SetReady(t.Context(), true))
				synctest.Wait()
				_, command, _ := strings.Cut(row[3], "|")
				assert.Equal(t, []string{command}, p.take())
			}
		}
		assert.Equal(t, []shack.Phase{shack.Receiving, shack.Requesting, shack.Transmitting, shack.Receiving},
			changes(states(), func(s State) shack.Phase { return s.Phase }))
		assert.Equal(t, []bool{false, true, false}, changes(states(), func(s State) bool { return s.Tuning }))
		assert.Equal(t, []Amplifier{{Handle: ownHandle, State: "IDLE"}}, c.State().Amplifiers)
	})
}

func TestRegistersAsARecordedPGXLDoes(t *testing.T) {
	rows := capture(t, "flex/pgxl-connect.tsv")
	synctest.Test(t, func(t *testing.T) {
		p, sent := newPeer(), new(datagrams)
		clear(p.scripts)
		var recorded []string
		for pair := range slices.Chunk(rows, 2) {
			_, command, _ := strings.Cut(pair[0][3], "|")
			_, reply, _ := strings.Cut(pair[1][3], "|")
			command = strings.Replace(command, "50.00", "50.0", 1) // the same number
			p.script(command, reply)
			recorded = append(recorded, command)
		}
		const serial = "10-200/00-0001"
		c, err := Dial(t.Context(), "radio", Config{
			Open: p.open, OpenMeters: sent.open,
			Interlock: &InterlockConfig{Name: "PG-XL", Serial: serial, Antennas: []string{"ANT1"}},
		})
		require.NoError(t, err)
		assert.Equal(t, "FLEX-8600M", c.State().Info.Model)
		require.NoError(t, c.RegisterAmplifier(t.Context(), Registration{
			Model: "PowerGeniusXL", Serial: serial, IP: netip.MustParseAddr("192.0.2.235"), Port: 9008, Antennas: "ANT1:PORTA,ANT2:NONE",
		}))
		meters, err := c.CreateMeters(t.Context(),
			forward, Meter{"RL", 0.3, 60, vita49.DB}, Meter{"DRV", 10, 50, vita49.DBm}, Meter{"ID", 0, 70, vita49.Amps}, temperature)
		require.NoError(t, err)
		require.NoError(t, meters.Send(60, 20, 45, 32, 44))
		require.NoError(t, c.Close())
		assert.Subset(t, p.take(), append(recorded, "interlock remove 4"))
		assert.Equal(t, &datagrams{"3800000988000000" + "00001c2d534c8002" + "00621e00" + "00630a00" + "00641680" + "00652000" + "00660b00"}, sent)
	})
}
