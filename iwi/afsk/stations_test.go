package afsk

import (
	"slices"
	"time"
)

// A station is heard from a signal-to-noise ratio that is easy to one that is not.
type station struct {
	air
	fromDB, toDB float64
}

var (
	voiceBand   = []filter{highPass(300), highPass(300), lowPass(3000), lowPass(3000)}
	deemphasis  = []filter{lowPass(300)}
	preemphasis = []filter{highPass(3500)}
)

// tunedOn are the kinds of station by which the demodulator's constants were chosen.
var tunedOn = []station{
	{air{name: "flat"}, 14, 4},
	{air{name: "de-emphasis", rx: deemphasis}, 14, 4},
	{air{name: "pre-emphasis", rx: preemphasis}, 14, 4},
	{air{name: "twist +6 dB", twistDB: 6}, 15, 5},
	{air{name: "twist -6 dB", twistDB: -6}, 15, 5},
	{air{name: "speed -2%", speed: -0.02}, 15, 5},
	{air{name: "space 2400", space: 2400}, 16, 6},
	{air{name: "V.23 tones", mark: 1300, space: 2100}, 15, 5},
	{air{name: "two oscillators", phase: oscillators}, 20, 9},
	{air{name: "phase restarts", phase: restarting}, 20, 9},
	{air{name: "3 flags", flags: 3}, 15, 5},
	{air{name: "FM", fm: true}, 20, 12},
	{air{name: "FM de-emphasis", fm: true, rx: slices.Concat(deemphasis, voiceBand)}, 20, 12},
	{air{name: "FM clipped", fm: true, tx: []filter{highPass(3500), clip(1.1)}}, 20, 12},
	{air{name: "four in turn", clock: 0.01, others: []air{
		{space: 2400, twistDB: 4, flags: 10}, {mark: 1300, space: 2100, twistDB: -4, flags: 10}, {speed: -0.015, flags: 10},
	}}, 16, 6},
}

// heldOut had no part in choosing them. Keep it so.
var heldOut = []station{
	{air{name: "11025 twist +3 dB clock +0.5%", rate: 11025, twistDB: 3, clock: 0.005}, 15, 5},
	{air{name: "16000 twist -9 dB", rate: 16000, twistDB: -9}, 18, 6},
	{air{name: "22050 twist +9 dB speed +1.2%", rate: 22050, twistDB: 9, speed: 0.012}, 18, 6},
	{air{name: "32000 clock -2.5%", rate: 32000, clock: -0.025}, 16, 6},
	{air{name: "48000 speed +2.8%", rate: 48000, speed: 0.028}, 16, 6},
	{air{name: "12000 tones -70 Hz", rate: 12000, mark: 1130, space: 2130}, 15, 5},
	{air{name: "9600 tones +150 Hz", rate: 9600, mark: 1350, space: 2350}, 16, 6},
	{air{name: "24000 square wave", rate: 24000, shape: square, space: 2300}, 16, 6},
	{air{name: "44100 overdriven", rate: 44100, shape: overdriven, twistDB: -2}, 26, 10},
	{air{name: "48000 two oscillators twist +4 dB", rate: 48000, phase: oscillators, mark: 1210, space: 2180, twistDB: 4}, 24, 10},
	{air{name: "22050 phase restarts clock -1%", rate: 22050, phase: restarting, clock: -0.01}, 22, 9},
	{air{name: "16000 echo", rate: 16000, tx: []filter{echo(300 * time.Microsecond)}}, 20, 6},
	{air{name: "11025 CTCSS", rate: 11025, rx: []filter{whistle(203.5, 0.3), lowPass(300)}}, 15, 5},
	{air{name: "8000 whistle", rx: []filter{whistle(1750, 0.4)}}, 20, 6},
	{air{name: "48000 FM both emphases", rate: 48000, fm: true, tx: slices.Concat(preemphasis, voiceBand), rx: slices.Concat(deemphasis, voiceBand)}, 20, 12},
	{air{name: "8000 long frames speed -0.7%", textLen: 256, speed: -0.007}, 15, 5},
}
