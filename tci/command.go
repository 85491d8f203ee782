package tci

// Command is the name of a [Message]. The comment on each constant names the
// fields that it uses. Other names are an extension of some server.
type Command string

// What the server says of itself.
const (
	CmdProtocol      Command = "protocol"         // Text is the program, and Version the protocol's
	CmdDevice        Command = "device"           // Text is the radio's name
	CmdReceiveOnly   Command = "receive_only"     // On
	CmdReceiverCount Command = "trx_count"        // Value
	CmdChannelCount  Command = "channels_count"   // Value; channel_count is read as the same
	CmdVFOLimits     Command = "vfo_limits"       // Frequency to High
	CmdIFLimits      Command = "if_limits"        // Frequency to High, signed
	CmdModes         Command = "modulations_list" // Text holds the names, between commas
	CmdReady         Command = "ready"            // ends the greeting
	CmdStart         Command = "start"            // the radio is on; from a client it switches the radio on
	CmdStop          Command = "stop"             // the radio is off; from a client it switches the radio off
	CmdAppFocus      Command = "app_focus"        // On
	CmdSetInFocus    Command = "set_in_focus"     // brings the radio's window to the front
)

// Tuning. All take a Receiver.
const (
	CmdCenter        Command = "dds"               // Frequency of the panorama's centre
	CmdIF            Command = "if"                // Channel, and its signed Frequency from the centre
	CmdVFO           Command = "vfo"               // Channel, Frequency
	CmdMode          Command = "modulation"        // Mode
	CmdSplit         Command = "split_enable"      // On
	CmdRIT           Command = "rit_enable"        // On
	CmdRITOffset     Command = "rit_offset"        // signed Frequency
	CmdXIT           Command = "xit_enable"        // On
	CmdXITOffset     Command = "xit_offset"        // signed Frequency
	CmdLock          Command = "lock"              // On
	CmdVFOLock       Command = "vfo_lock"          // Channel, On
	CmdRXEnable      Command = "rx_enable"         // On
	CmdChannelEnable Command = "rx_channel_enable" // Channel, On
	CmdFilter        Command = "rx_filter_band"    // Frequency to High, negative below the carrier
)

// Transmitting.
const (
	CmdPTT           Command = "trx"             // Receiver, On, and in Text an optional audio source such as "tci". It keys
	CmdTune          Command = "tune"            // Receiver, On. It keys
	CmdDrive         Command = "drive"           // Receiver, Value in percent; the Variant of 1.4 has no Receiver
	CmdTuneDrive     Command = "tune_drive"      // as CmdDrive
	CmdTXEnable      Command = "tx_enable"       // Receiver, On: transmitting is permitted
	CmdFootswitch    Command = "tx_footswitch"   // Receiver, On
	CmdTXFrequency   Command = "tx_frequency"    // Frequency; the Variant is as CmdTXFrequencyEx
	CmdTXFrequencyEx Command = "tx_frequency_ex" // Thetis: Frequency, the band in Text, On if RX2 is, the transmit Channel; also read as tx_frequency_thetis
	CmdMonitor       Command = "mon_enable"      // On
	CmdMonitorVolume Command = "mon_volume"      // Level
	CmdDIGLOffset    Command = "digl_offset"     // Frequency
	CmdDIGUOffset    Command = "digu_offset"     // Frequency
)

// Receiving. All but CmdVolume and CmdMute take a Receiver.
const (
	CmdVolume          Command = "volume"        // Level
	CmdMute            Command = "mute"          // On; AetherSDR's Variant has a Receiver
	CmdRXMute          Command = "rx_mute"       // On
	CmdRXVolume        Command = "rx_volume"     // Channel, Level
	CmdBalance         Command = "rx_balance"    // Channel, Level
	CmdAGCMode         Command = "agc_mode"      // Text is "normal", "fast" or "off"
	CmdAGCGain         Command = "agc_gain"      // Level
	CmdSquelch         Command = "sql_enable"    // On
	CmdSquelchLevel    Command = "sql_level"     // Level
	CmdNoiseBlanker    Command = "rx_nb_enable"  // On
	CmdBlankerSettings Command = "rx_nb_param"   // Value is the threshold, and Width the pulse's
	CmdBinaural        Command = "rx_bin_enable" // On
	CmdNoiseReduction  Command = "rx_nr_enable"  // On
	CmdNoiseCanceller  Command = "rx_anc_enable" // On
	CmdAutoNotch       Command = "rx_anf_enable" // On
	CmdPeakFilter      Command = "rx_apf_enable" // On
	CmdSurround        Command = "rx_dse_enable" // On
	CmdNotch           Command = "rx_nf_enable"  // On
)

// Meters.
const (
	CmdRXSensorsEnable Command = "rx_sensors_enable"  // On, and an optional period in ms as Value
	CmdTXSensorsEnable Command = "tx_sensors_enable"  // as CmdRXSensorsEnable
	CmdRXSensors       Command = "rx_sensors"         // Receiver, Level
	CmdChannelSensors  Command = "rx_channel_sensors" // Receiver, Channel, Level
	CmdTXSensors       Command = "tx_sensors"         // Receiver, the microphone's Level, Watts, PeakWatts, SWR
)

// Morse.
const (
	CmdCWText     Command = "cw_macros"            // Receiver, Text. It keys
	CmdCWMessage  Command = "cw_msg"               // Receiver, Prefix, Call, Suffix. It keys. The Variant corrects the Call
	CmdCWStop     Command = "cw_macros_stop"       // ends the sending
	CmdCWEmpty    Command = "cw_macros_empty"      // all is sent; the Variant has a Receiver
	CmdCallSent   Command = "callsign_send"        // Call, as it went out
	CmdCWTerminal Command = "cw_terminal"          // On holds the transmitter between texts; the Variant has a Receiver
	CmdCWSpeed    Command = "cw_macros_speed"      // Value in words per minute
	CmdCWFaster   Command = "cw_macros_speed_up"   // by Value words per minute
	CmdCWSlower   Command = "cw_macros_speed_down" // by Value words per minute
	CmdCWDelay    Command = "cw_macros_delay"      // Value in ms
	CmdKeyerSpeed Command = "cw_keyer_speed"       // Value in words per minute
	CmdKeyer      Command = "keyer"                // Receiver, On, and as Value the ms of the previous element, which the Variant lacks. It keys
)

// Spots.
const (
	CmdSpot          Command = "spot"               // Call, Mode, Frequency, Color, Text
	CmdSpotDelete    Command = "spot_delete"        // Call
	CmdSpotClear     Command = "spot_clear"         // removes all
	CmdSpotClicked   Command = "clicked_on_spot"    // Call, Frequency
	CmdRXSpotClicked Command = "rx_clicked_on_spot" // Receiver, Channel, Call, Frequency
)

// Streams.
const (
	CmdIQStart       Command = "iq_start"                  // Receiver
	CmdIQStop        Command = "iq_stop"                   // Receiver
	CmdAudioStart    Command = "audio_start"               // Receiver, which AetherSDR's Variant lacks
	CmdAudioStop     Command = "audio_stop"                // as CmdAudioStart
	CmdLineOutStart  Command = "line_out_start"            // Receiver
	CmdLineOutStop   Command = "line_out_stop"             // Receiver
	CmdRecorderStart Command = "line_out_recorder_start"   // Receiver, Value in seconds
	CmdRecorderSave  Command = "line_out_recorder_save"    // Receiver, and a path on the server as Text
	CmdRecorderBreak Command = "line_out_recorder_break"   // Receiver
	CmdIQRate        Command = "iq_samplerate"             // Value in samples per second
	CmdAudioRate     Command = "audio_samplerate"          // Value in samples per second
	CmdAudioFormat   Command = "audio_stream_sample_type"  // Text names a [Format]
	CmdAudioChannels Command = "audio_stream_channels"     // Value
	CmdAudioSamples  Command = "audio_stream_samples"      // Value per block
	CmdTXBuffering   Command = "tx_stream_audio_buffering" // Value in ms
)

// Commands that only the versions before 1.7 describe.
const (
	CmdSMeter         Command = "rx_smeter"             // Receiver, Channel, Level; AetherSDR's Variant has no Channel
	CmdTXPower        Command = "tx_power"              // Watts
	CmdTXSWR          Command = "tx_swr"                // SWR
	CmdCTCSS          Command = "ctcss_enable"          // Receiver, On
	CmdCTCSSMode      Command = "ctcss_mode"            // Receiver, Value
	CmdCTCSSRXTone    Command = "ctcss_rx_tone"         // Receiver, the tone's number as Value
	CmdCTCSSTXTone    Command = "ctcss_tx_tone"         // Receiver, the tone's number as Value
	CmdCTCSSLevel     Command = "ctcss_level"           // Receiver, Value in percent
	CmdECoderReceiver Command = "ecoder_switch_rx"      // the panel's number as Value, Receiver
	CmdECoderChannel  Command = "ecoder_switch_channel" // the panel's number as Value, Channel
)
