package hardrock

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
)

var statuses = map[string]State{
	"RX,PTT,20M,27C,13.8V":       {Keying: KeyingPTT, Celsius: 27, Volts: 13.8},
	"\r\nRX,OFF,UNK, 77F, 9.9V":  {Keying: KeyingOff, Celsius: 25, Volts: 9.9},
	"\x00\xffRX,COR,160,-4C,12V": {Keying: KeyingCOR, Celsius: -4, Volts: 12},
	"RX,QRP, 6M,104F,13.8V":      {Keying: KeyingQRP, Celsius: 40, Volts: 13.8},
	"RX,PTT,20M,27C":             {},
	"RX,FM,20M,27C,13.8V":        {},
	"RX,PTT,20M,27C,13,8V":       {},
	"HRRX":                       {},
}

func TestStatusReplies(t *testing.T) {
	for reply, want := range statuses {
		got, ok := parseStatus([]byte(reply))
		assert.Equal(t, want, got, reply)
		assert.Equal(t, want != State{}, ok, reply)
	}
}

func TestBandReplies(t *testing.T) {
	for reply, want := range map[string]shack.Band{"HRBN0": shack.Band6m, "\r\nHRBN5": shack.Band20m, "HRBN10": shack.Band160m, "HRBN99": shack.NoBand} {
		got, ok := parseBand([]byte(reply))
		assert.True(t, ok, reply)
		assert.Equal(t, want, got, reply)
	}
	for _, reply := range []string{"HRBN", "HRBN-1", "HRBN555", "HRMD1"} {
		_, ok := parseBand([]byte(reply))
		assert.False(t, ok, reply)
	}
}

func FuzzReply(f *testing.F) {
	f.Add([]byte("HRBN10"))
	for reply := range statuses {
		f.Add([]byte(reply))
	}
	f.Fuzz(func(t *testing.T, reply []byte) {
		if band, ok := parseBand(reply); ok {
			command := bandCommand(band)
			again, _ := parseBand([]byte(command[:len(command)-1]))
			assert.Equal(t, band, again)
		}
		if s, ok := parseStatus(reply); ok {
			assert.Contains(t, []Keying{KeyingOff, KeyingPTT, KeyingCOR, KeyingQRP}, s.Keying)
			assert.InDelta(t, 50, s.Volts, 50)
		}
	})
}
