package iwi

import (
	"errors"
	"time"
)

// DefaultPort is the API's TCP port.
const DefaultPort = 6789

// Errors of the API, beside those of package shack. Test for them with [errors.Is].
var (
	// ErrPoweredOff means that the radio is off, or was switched off meanwhile.
	ErrPoweredOff = errors.New("radio not powered")
	// ErrPoweredOn means that the radio was on already.
	ErrPoweredOn = errors.New("radio already powered on")
	// ErrQueueFull means that 50 jobs are waiting, and this one was not queued.
	ErrQueueFull = errors.New("TX queue full")
	// ErrJobFailed means that a queued job was not sent, or not all of it.
	ErrJobFailed = errors.New("job failed")
)

// ModuleStatus is the radio's last report. The constants say what it means; its
// String is the API's text, which is misleading.
type ModuleStatus int

// The reports.
const (
	ModuleUnknown       ModuleStatus = -1
	ModuleReceiving     ModuleStatus = 1 // "idle"; also any idle radio that is no DMR003
	ModuleReceiveEnded  ModuleStatus = 2 // "rx_end"
	ModuleTransmitting  ModuleStatus = 3 // "tx"
	ModuleTransmitEnded ModuleStatus = 4 // "transition"
)

// String returns the API's text.
func (m ModuleStatus) String() string {
	if m < ModuleReceiving || m > ModuleTransmitEnded {
		return "unknown"
	}
	return [...]string{"idle", "rx_end", "tx", "transition"}[m-1]
}

// Status is the answer of GET /radio/status.
type Status struct {
	Powered bool `json:"powered"`
	// FrequencyMHz is 0, and Firmware empty, before the original app's first power-on.
	FrequencyMHz     float64      `json:"frequency_mhz"`
	Squelch          int          `json:"squelch"`
	Volume           int          `json:"volume"`
	Firmware         string       `json:"firmware"`
	ModuleStatus     ModuleStatus `json:"module_status"`
	ModuleStatusText string       `json:"module_status_text"`

	// The original app leaves the rest zero.

	// Transmitting is true while the server has the radio keyed.
	Transmitting bool `json:"transmitting"`
	// ChannelBusy is true while a job would wait for quiet.
	ChannelBusy bool `json:"channel_busy"`
	// LinkError says why the radio cannot be reached, if it cannot.
	LinkError string `json:"link_error,omitempty"`
}

// Queue is the answer of GET /aprs/queue.
type Queue struct {
	// Size counts the jobs that wait, without the one being sent.
	Size             int    `json:"queue_size"`
	RadioPowered     bool   `json:"radio_powered"`
	ModuleStatusText string `json:"module_status"`
	// ActiveJob is the ID of the job being sent, or 0. The original app does not say.
	ActiveJob int64 `json:"active_job_id,omitempty"`
}

// JobType says what a job sends.
type JobType string

// The types of job.
const (
	JobMessage  JobType = "aprs_message"
	JobPosition JobType = "aprs_position"
	JobStatus   JobType = "aprs_status"
	JobWAV      JobType = "wav"
	JobKISS     JobType = "kiss"
)

// JobState is how far a job has come.
type JobState string

// The states of a job. The last two are final.
const (
	JobQueued JobState = "queued"
	// JobActive covers power-on, tuning, the wait for quiet and the transmission.
	JobActive JobState = "active"
	// JobSent means that the radio has sent it and is unkeyed, or that a TNC has it.
	JobSent   JobState = "sent"
	JobFailed JobState = "failed"
)

// Receipt is the answer to a request that queues a job.
type Receipt struct {
	JobID int64 `json:"job_id"`
	// QueueSize is as [Queue.Size].
	QueueSize int     `json:"queue_size"`
	Type      JobType `json:"type"`
}

// WAVReceipt is the answer of POST /radio/wav.
type WAVReceipt struct {
	Receipt
	DurationMs         int `json:"duration_ms"`
	OriginalSampleRate int `json:"original_sample_rate"`
	OriginalChannels   int `json:"original_channels"`
	OriginalBits       int `json:"original_bits"`
}

// Job is the answer of GET /aprs/jobs/ID, which the original app lacks.
type Job struct {
	ID    int64    `json:"job_id"`
	Type  JobType  `json:"type"`
	State JobState `json:"state"`
	// Raw is the packet as a TNC2 line; it is empty for sound.
	Raw string `json:"raw,omitempty"`
	// Error is the cause of [JobFailed].
	Error string `json:"error,omitempty"`
	// Warning tells what went wrong afterwards, such as a frequency not restored.
	Warning string `json:"warning,omitempty"`
}

// Packet is a received packet. For more than it holds, give Frame to package
// ax25, or Raw if there is no Frame, and the result to package aprs.
type Packet struct {
	// UnixMilli is when it came. This package's server gives no two the same.
	UnixMilli int64 `json:"time"`
	// Raw is the TNC2 line. Bytes that are not UTF-8 are replaced in it.
	Raw        string `json:"raw"`
	SourceCall string `json:"src_call"`
	SourceSSID int    `json:"src_ssid"`
	// Type is the first character of the information field.
	Type string `json:"type"`

	// Latitude and Longitude are in degrees north and east; nil without a position.
	Latitude  *float64 `json:"lat,omitempty"`
	Longitude *float64 `json:"lon,omitempty"`
	// Comment is the free text of a position, or the text of a status.
	Comment string `json:"comment,omitempty"`
	// Message is the text of a message, without its ID.
	Message string `json:"message,omitempty"`

	// The original app leaves the rest zero.

	// Name is that of an object or item, whose position this then is.
	Name           string   `json:"name,omitempty"`
	SymbolTable    string   `json:"symbol_table,omitempty"`
	SymbolCode     string   `json:"symbol_code,omitempty"`
	CourseDegrees  *float64 `json:"course_deg,omitempty"`
	SpeedKnots     *float64 `json:"speed_knots,omitempty"`
	AltitudeMeters *float64 `json:"altitude_m,omitempty"`
	// Addressee is whom a message, ack or rejection is for.
	Addressee string `json:"dest_call,omitempty"`
	// MessageID is the ID of a message that wants an ack.
	MessageID string `json:"msg_id,omitempty"`
	// Ack and Reject are the ID of the message that is answered.
	Ack    string `json:"ack,omitempty"`
	Reject string `json:"rej,omitempty"`
	// Repaired says that the modem changed doubtful bits to make the checksum right.
	Repaired bool `json:"repaired,omitempty"`
	// Frame is the AX.25 frame without its FCS; in JSON, base64.
	Frame []byte `json:"frame,omitempty"`
}

// Time returns when the packet came, by the server's clock.
func (p Packet) Time() time.Time { return time.UnixMilli(p.UnixMilli) }

// Event is one item of GET /aprs/events, which the original app lacks. One of
// its fields is set.
type Event struct {
	// Packet has been received.
	Packet *Packet
	// Job has changed its state.
	Job *Job
}

type packetList struct {
	Packets []Packet `json:"packets"`
	Count   int      `json:"count"`
}

type logList struct {
	Lines []string `json:"lines"`
	Count int      `json:"count"`
}
