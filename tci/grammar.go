package tci

// A form lists a command's arguments, one letter for each:
//
//	r Receiver   c Channel   x Channel, as a boolean   b On
//	f Frequency  o Frequency, signed   h High   n Value   d Width   g Color
//	l Level      w Watts     p PeakWatts   s SWR
//	t Text       v Version   m Mode   k Call   a Prefix   z Suffix
//	e Text with the escapes of CW   y Text with those of a path   * Text, all the rest
//	T and N are t and n at the end of a form, left out when zero.
type form string

// noArguments is the empty form, where "" would mean that there is none.
const noArguments form = "-"

type kind uint8

const (
	kept     kind = 1 << iota // it holds until the next one with the same indexes
	readable                  // a client may ask for it
)

type grammar struct {
	command       Command
	form, variant form
	kind          kind
	low, high     float64 // what a client may set, unless both are 0
}

var grammars = []grammar{
	{command: CmdProtocol, form: "tv", kind: kept},
	{command: CmdDevice, form: "t", kind: kept},
	{command: CmdReceiveOnly, form: "b", kind: kept},
	{command: CmdReceiverCount, form: "n", kind: kept},
	{command: CmdChannelCount, form: "n", kind: kept},
	{command: CmdVFOLimits, form: "fh", kind: kept},
	{command: CmdIFLimits, form: "oh", kind: kept},
	{command: CmdModes, form: "*", kind: kept},
	{command: CmdReady},
	{command: CmdStart, kind: kept},
	{command: CmdStop, kind: kept},
	{command: CmdAppFocus, form: "b", kind: kept},
	{command: CmdSetInFocus},

	{command: CmdCenter, form: "rf", kind: kept | readable},
	{command: CmdIF, form: "rco", kind: kept | readable},
	{command: CmdVFO, form: "rcf", kind: kept | readable},
	{command: CmdMode, form: "rm", kind: kept | readable},
	{command: CmdSplit, form: "rb", kind: kept | readable},
	{command: CmdRIT, form: "rb", kind: kept | readable},
	{command: CmdRITOffset, form: "ro", kind: kept | readable},
	{command: CmdXIT, form: "rb", kind: kept | readable},
	{command: CmdXITOffset, form: "ro", kind: kept | readable},
	{command: CmdLock, form: "rb", kind: kept | readable},
	{command: CmdVFOLock, form: "rcb", kind: kept | readable},
	{command: CmdRXEnable, form: "rb", kind: kept | readable},
	{command: CmdChannelEnable, form: "rcb", kind: kept | readable},
	{command: CmdFilter, form: "roh", kind: kept | readable},

	{command: CmdPTT, form: "rbT", kind: kept | readable},
	{command: CmdTune, form: "rb", kind: kept | readable},
	{command: CmdDrive, form: "rn", variant: "n", kind: kept | readable, low: 0, high: 100},
	{command: CmdTuneDrive, form: "rn", variant: "n", kind: kept | readable, low: 0, high: 100},
	{command: CmdTXEnable, form: "rb", kind: kept},
	{command: CmdFootswitch, form: "rb"},
	{command: CmdTXFrequency, form: "f", variant: "ftbx", kind: kept},
	{command: CmdTXFrequencyEx, form: "ftbx", kind: kept},
	{command: CmdMonitor, form: "b", kind: kept | readable},
	{command: CmdMonitorVolume, form: "l", kind: kept | readable, low: -60, high: 0},
	{command: CmdDIGLOffset, form: "o", kind: kept | readable, low: 0, high: 4000},
	{command: CmdDIGUOffset, form: "o", kind: kept | readable, low: 0, high: 4000},

	{command: CmdVolume, form: "l", kind: kept | readable, low: -60, high: 0},
	{command: CmdMute, form: "b", variant: "rb", kind: kept | readable},
	{command: CmdRXMute, form: "rb", kind: kept | readable},
	{command: CmdRXVolume, form: "rcl", kind: kept | readable, low: -60, high: 0},
	{command: CmdBalance, form: "rcl", kind: kept | readable, low: -40, high: 40},
	{command: CmdAGCMode, form: "rt", kind: kept | readable},
	{command: CmdAGCGain, form: "rl", kind: kept | readable, low: -20, high: 120},
	{command: CmdSquelch, form: "rb", kind: kept | readable},
	{command: CmdSquelchLevel, form: "rl", kind: kept | readable, low: -140, high: 0},
	{command: CmdNoiseBlanker, form: "rb", kind: kept | readable},
	{command: CmdBlankerSettings, form: "rnd", kind: kept | readable, low: 1, high: 100},
	{command: CmdBinaural, form: "rb", kind: kept | readable},
	{command: CmdNoiseReduction, form: "rb", kind: kept | readable},
	{command: CmdNoiseCanceller, form: "rb", kind: kept | readable},
	{command: CmdAutoNotch, form: "rb", kind: kept | readable},
	{command: CmdPeakFilter, form: "rb", kind: kept | readable},
	{command: CmdSurround, form: "rb", kind: kept | readable},
	{command: CmdNotch, form: "rb", kind: kept | readable},

	{command: CmdRXSensorsEnable, form: "bN", low: 30, high: 1000},
	{command: CmdTXSensorsEnable, form: "bN", low: 30, high: 1000},
	{command: CmdRXSensors, form: "rl"},
	{command: CmdChannelSensors, form: "rcl"},
	{command: CmdTXSensors, form: "rlwps"},

	{command: CmdCWText, form: "re"},
	{command: CmdCWMessage, form: "rakz", variant: "k"},
	{command: CmdCWStop},
	{command: CmdCWEmpty, variant: "r"},
	{command: CmdCallSent, form: "k"},
	{command: CmdCWTerminal, form: "b", variant: "rb"},
	{command: CmdCWSpeed, form: "n", kind: kept | readable, low: 1, high: 200},
	{command: CmdCWFaster, form: "n", low: 1, high: 200},
	{command: CmdCWSlower, form: "n", low: 1, high: 200},
	{command: CmdCWDelay, form: "n", kind: kept | readable, low: 0, high: 60000},
	{command: CmdKeyerSpeed, form: "n", kind: kept | readable, low: 1, high: 200},
	{command: CmdKeyer, form: "rbn", variant: "rb"},

	{command: CmdSpot, form: "kmfge"},
	{command: CmdSpotDelete, form: "k"},
	{command: CmdSpotClear},
	{command: CmdSpotClicked, form: "kf"},
	{command: CmdRXSpotClicked, form: "rckf"},

	{command: CmdIQStart, form: "r"},
	{command: CmdIQStop, form: "r"},
	{command: CmdAudioStart, form: "r", variant: noArguments},
	{command: CmdAudioStop, form: "r", variant: noArguments},
	{command: CmdLineOutStart, form: "r"},
	{command: CmdLineOutStop, form: "r"},
	{command: CmdRecorderStart, form: "rn", low: 1, high: 300},
	{command: CmdRecorderSave, form: "ry"},
	{command: CmdRecorderBreak, form: "r"},
	{command: CmdIQRate, form: "n", kind: kept | readable, low: 48000, high: 384000},
	{command: CmdAudioRate, form: "n", kind: kept | readable, low: 8000, high: 48000},
	{command: CmdAudioFormat, form: "t", kind: kept | readable},
	{command: CmdAudioChannels, form: "n", kind: kept | readable, low: 1, high: 2},
	{command: CmdAudioSamples, form: "n", kind: kept | readable, low: 100, high: 2048},
	{command: CmdTXBuffering, form: "n", kind: kept | readable, low: 50, high: 500},

	{command: CmdSMeter, form: "rcl", variant: "rl", kind: readable},
	{command: CmdTXPower, form: "w", kind: readable},
	{command: CmdTXSWR, form: "s", kind: readable},
	{command: CmdCTCSS, form: "rb", kind: kept | readable},
	{command: CmdCTCSSMode, form: "rn", kind: kept | readable},
	{command: CmdCTCSSRXTone, form: "rn", kind: kept | readable},
	{command: CmdCTCSSTXTone, form: "rn", kind: kept | readable},
	{command: CmdCTCSSLevel, form: "rn", kind: kept | readable},
	{command: CmdECoderReceiver, form: "nr"},
	{command: CmdECoderChannel, form: "nc"},
}

const longestName = 32

var byName = func() map[string]*grammar {
	names := map[string]*grammar{}
	for i := range grammars {
		names[string(grammars[i].command)] = &grammars[i]
	}
	names["channel_count"] = names[string(CmdChannelCount)]
	names["tx_frequency_thetis"] = names[string(CmdTXFrequencyEx)]
	names["tx_footcwitch"] = names[string(CmdFootswitch)] // as the protocol's document prints it
	return names
}()

// lookUp finds a name in any case, or returns nil.
func lookUp(name string) *grammar {
	if g := byName[name]; g != nil || len(name) > longestName {
		return g
	}
	var lower [longestName]byte
	for i := range len(name) {
		if lower[i] = name[i]; 'A' <= name[i] && name[i] <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	return byName[string(lower[:len(name)])]
}

// Known reports whether the package knows the command's arguments.
func (c Command) Known() bool { return lookUp(string(c)) != nil }

// indexes returns the leading Receiver and Channel, which are all that a read has.
func (f form) indexes() form {
	n := 0
	for n < len(f) && (f[n] == 'r' || f[n] == 'c') {
		n++
	}
	return f[:n]
}

// formOf returns the form in which m is written.
func (g *grammar) formOf(m *Message) form {
	f := g.form
	if m.Variant && g.variant != "" {
		f = g.variant
	}
	if m.Query || f == noArguments {
		return f.indexes()
	}
	return f
}
