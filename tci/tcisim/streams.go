package tcisim

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/shackkit/shack/tci"
)

// Every stream carries a tone of toneHz at half of full scale, and meters show signalDBm.
const (
	toneHz    = 1000
	signalDBm = -73
	iqSamples = 2048
)

type audioSettings struct {
	iqRate, rate, channels, samples int
	format                          tci.Format
}

// job is something that a client is sent at intervals.
type job struct {
	peer     *tci.Peer
	command  tci.Command
	receiver int
}

func (s *Sim) setStreams(p *tci.Peer, m tci.Message) {
	choose := func(setting *int, valid bool) {
		if valid {
			*setting = m.Value
			s.tell(m)
		}
	}
	switch j := (job{p, m.Command, m.Receiver}); m.Command {
	case tci.CmdIQRate:
		choose(&s.audio.iqRate, slices.Contains([]int{48000, 96000, 192000, 384000}, m.Value))
	case tci.CmdAudioRate:
		choose(&s.audio.rate, slices.Contains([]int{8000, 12000, 24000, 48000}, m.Value))
	case tci.CmdAudioChannels:
		choose(&s.audio.channels, m.Value == 1 || m.Value == 2)
	case tci.CmdAudioSamples:
		choose(&s.audio.samples, 100 <= m.Value && m.Value <= 2048)
	case tci.CmdAudioFormat:
		for format := range tci.LegacyFloat32 {
			if strings.EqualFold(m.Text, format.String()) {
				s.audio.format = format
				s.tell(m)
			}
		}
	case tci.CmdIQStart:
		s.playTone(j, tci.StreamIQ)
	case tci.CmdAudioStart:
		s.playTone(j, tci.StreamAudio)
	case tci.CmdLineOutStart:
		s.playTone(j, tci.StreamLineOut)
	case tci.CmdRXSensorsEnable, tci.CmdTXSensorsEnable:
		if delete(s.meters, j); m.On {
			s.meters[j] = time.Duration(max(30, min(1000, cmp.Or(m.Value, 200)))) * time.Millisecond
			s.repeat(j, func() time.Duration { return s.sendMeters(j) })
		}
	}
}

// repeat calls step now and after each pause that it returns, until that is 0.
// The caller holds mu, and so does step.
func (s *Sim) repeat(j job, step func() (pause time.Duration)) {
	var next func()
	next = func() {
		pause := step()
		if pause == 0 {
			delete(s.jobs, j)
			return
		}
		time.AfterFunc(pause, func() {
			s.mu.Lock()
			defer s.mu.Unlock()
			next()
		})
	}
	if !s.jobs[j] {
		s.jobs[j] = true
		next()
	}
}

// header returns an empty block of a stream, with its count of frames and their duration.
func (s *Sim) header(stream tci.Stream, receiver int) (b tci.Block, frames int, lasts time.Duration) {
	b = tci.Block{Stream: stream, Receiver: receiver, Format: s.audio.format, Rate: s.audio.rate, Channels: s.audio.channels}
	switch frames = s.audio.samples; {
	case stream == tci.StreamIQ:
		b.Format, b.Rate, b.Channels, frames = tci.Float32, s.audio.iqRate, 2, iqSamples
	case !s.thetis(): // which counts the samples of each channel
		frames /= b.Channels
	}
	return b, frames, time.Duration(frames) * time.Second / time.Duration(b.Rate)
}

func (s *Sim) playTone(j job, stream tci.Stream) {
	var phase float64
	s.repeat(j, func() time.Duration {
		if !j.peer.Wants(stream, j.receiver) {
			return 0
		}
		b, frames, lasts := s.header(stream, j.receiver)
		for range frames {
			sin, cos := math.Sincos(phase)
			if phase = math.Mod(phase+2*math.Pi*toneHz/float64(b.Rate), 2*math.Pi); stream != tci.StreamIQ {
				sin = cos
			}
			b.Samples = append(b.Samples, []float32{float32(cos / 2), float32(sin / 2)}[:b.Channels]...)
		}
		_ = j.peer.SendBlock(b) // its settings were checked
		return lasts
	})
}

func (s *Sim) askForAudio(p *tci.Peer) {
	s.repeat(job{peer: p, command: tci.CmdPTT}, func() time.Duration {
		if s.source != p {
			return 0
		}
		b, frames, lasts := s.header(tci.StreamTXClock, s.tx)
		b.Wanted = frames * b.Channels
		_ = p.SendBlock(b) // its settings were checked
		return lasts
	})
}

func (s *Sim) takeAudio(p *tci.Peer, b tci.Block) {
	s.change(func() {
		if s.source == p && b.Receiver == s.tx {
			s.samples += len(b.Samples)
		}
	})
}

func (s *Sim) sendMeters(j job) time.Duration {
	switch state := s.hardware(); {
	case s.meters[j] == 0:
	case j.command == tci.CmdRXSensorsEnable:
		_ = j.peer.Send(tci.Message{Command: tci.CmdChannelSensors, Level: signalDBm}) // it is valid
	case state.RF:
		_ = j.peer.Send(tci.Message{Command: tci.CmdTXSensors, Receiver: s.tx, Level: -20, Watts: state.Watts, PeakWatts: state.Watts, SWR: 1.1}) // so is this
	}
	return s.meters[j]
}

// forget ends what a client was being sent. Its key stays down.
func (s *Sim) forget(p *tci.Peer) {
	s.change(func() {
		s.clients--
		delete(s.meters, job{peer: p, command: tci.CmdRXSensorsEnable})
		delete(s.meters, job{peer: p, command: tci.CmdTXSensorsEnable})
		if s.source == p {
			s.source = nil
		}
	})
}
