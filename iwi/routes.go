package iwi

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/shackkit/shack/internal/task"
)

const (
	jobsPath   = "/aprs/jobs/"
	eventsPath = "/aprs/events"

	// lingerTime is how long the rest of a refused body is thrown away, for
	// clients that read no answer before they have sent it all.
	lingerTime = 2 * time.Second
)

// endpoint returns what is to be sent as JSON.
type endpoint func(r *http.Request) (any, error)

func (s *Server) routes() http.Handler {
	endpoints := map[string]endpoint{
		"GET /radio/status":     func(*http.Request) (any, error) { return s.status(), nil },
		"POST /radio/power/on":  s.postPowerOn,
		"POST /radio/power/off": func(*http.Request) (any, error) { return done("Radio powered off"), s.powerOff() },
		"POST /radio/frequency": s.postFrequency,
		"POST /radio/squelch":   s.postSquelch,
		"POST /radio/volume":    s.postVolume,
		"POST /radio/ptt/on":    s.postPTTOn,
		"POST /radio/ptt/off":   func(*http.Request) (any, error) { return done("PTT released"), s.pttOff() },
		"POST /radio/tone":      s.postTone,
		"POST /radio/wav":       s.postWAV,
		"GET /radio/log":        s.getLog,
		"POST /aprs/message":    s.postMessage,
		"POST /aprs/position":   s.postPosition,
		"POST /aprs/status":     s.postStatus,
		"GET /aprs/queue":       func(*http.Request) (any, error) { return s.queue(), nil },
		"GET /aprs/received":    s.getReceived,
		"GET " + jobsPath:       s.getJob,
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		method, path := strings.Replace(r.Method, http.MethodHead, http.MethodGet, 1), r.URL.Path
		if strings.HasPrefix(path, jobsPath) {
			path = jobsPath
		}
		var answer any
		err := task.Do(func() (err error) {
			if handle := endpoints[method+" "+path]; handle != nil {
				answer, err = handle(r)
				return err
			}
			if r.Method == http.MethodGet && path == eventsPath {
				return s.streamEvents(w, r)
			}
			return &Error{http.StatusNotFound, unknownPrefix + r.Method + " " + r.URL.Path}
		})
		if errors.Is(err, task.ErrPanic) {
			s.log.Error("a request has failed", "path", r.URL.Path, "error", err)
		}
		if err != nil {
			refuse(w, r, answerFor(err))
		} else if answer != nil {
			reply(w, http.StatusOK, answer)
		}
	})
}

// encode returns compact JSON on one line, with "<" and ">" as they are.
func encode(value any) []byte {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err) // the types of this package always encode
	}
	return out.Bytes()
}

func reply(w http.ResponseWriter, status int, answer any) {
	body := encode(answer)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // the client may be gone
}

type errorBody struct {
	Error string `json:"error"`
}

func refuse(w http.ResponseWriter, r *http.Request, refusal *Error) {
	// The errors below only say that the client is gone, or has not finished in time.
	control := http.NewResponseController(w)
	long := r.ContentLength < 0 || r.ContentLength > maxJSONBytes
	if long {
		_ = control.EnableFullDuplex()
		w.Header().Set("Connection", "close")
	}
	reply(w, refusal.StatusCode, errorBody{refusal.Text})
	if long {
		_ = control.Flush()
		_ = control.SetReadDeadline(time.Now().Add(lingerTime))
		_, _ = io.Copy(io.Discard, r.Body)
	}
}

type success struct {
	Success bool   `json:"success"`
	Message string `json:"message,omitempty"`
	Squelch *int   `json:"squelch,omitempty"`
	Volume  *int   `json:"volume,omitempty"`
}

func done(message string) success { return success{Success: true, Message: message} }

func (s *Server) postPowerOn(r *http.Request) (any, error) {
	f := readFields(r.Body)
	frequency, squelch := s.frequencyField(f, false), f.integer("squelch", 0, 0, maxSquelch)
	if f.err != nil {
		return nil, f.err
	}
	return done("Radio powered on"), s.powerOn(r.Context(), frequency, squelch)
}

func (s *Server) postFrequency(r *http.Request) (any, error) {
	f := readFields(r.Body)
	f.need(frequencyKey)
	frequency := s.frequencyField(f, false)
	if f.err != nil {
		return nil, f.err
	}
	return done(fmt.Sprintf("Frequency set to %d Hz", frequency)), s.setFrequency(r.Context(), frequency)
}

func readLevel(r *http.Request, highest int) (int, error) {
	f := readFields(r.Body)
	f.need("level")
	level := f.integer("level", 0, 0, highest)
	return level, f.err
}

func (s *Server) postSquelch(r *http.Request) (any, error) {
	level, err := readLevel(r, maxSquelch)
	if err != nil {
		return nil, err
	}
	return success{Success: true, Squelch: &level}, setLevel[SquelchControl](r.Context(), s, s.applySquelch, level)
}

func (s *Server) postVolume(r *http.Request) (any, error) {
	level, err := readLevel(r, maxVolume)
	if err != nil {
		return nil, err
	}
	return success{Success: true, Volume: &level}, setLevel[VolumeControl](r.Context(), s, s.applyVolume, level)
}

func (s *Server) postPTTOn(r *http.Request) (any, error) {
	if err := s.needAudio("voice PTT"); err != nil {
		return nil, err
	}
	return done("PTT keyed"), s.pttOn(r.Context())
}

func (s *Server) postTone(r *http.Request) (any, error) {
	if err := s.needAudio("a tone"); err != nil {
		return nil, err
	}
	f, limit := readFields(r.Body), int(s.soundLimit().Milliseconds())
	count, toneMs, gapMs := f.integer("count", 3, 1, limit), f.integer("tone_ms", 200, 1, limit), f.integer("gap_ms", 100, 0, limit)
	if total := int64(count) * int64(toneMs+gapMs); total > int64(limit) {
		f.fail("Invalid count, tone_ms or gap_ms: the sequence would last %dms (max %dms)", total, limit)
	}
	if f.err != nil {
		return nil, f.err
	}
	return done("Tone sequence complete"), s.sendTone(r.Context(), count, toneMs, gapMs)
}

func (s *Server) getLog(r *http.Request) (any, error) {
	n, err := queryCount(r, "lines", 100)
	s.mu.Lock()
	defer s.mu.Unlock()
	lines := append([]string{}, s.lines.last(int(min(n, keptLines)))...)
	return logList{lines, len(lines)}, err
}

func (s *Server) getReceived(r *http.Request) (any, error) {
	since, err := queryCount(r, "since", 0)
	if err != nil {
		return nil, err
	}
	packets := s.received(since)
	return packetList{packets, len(packets)}, nil
}

func (s *Server) getJob(r *http.Request) (any, error) {
	text := strings.TrimPrefix(r.URL.Path, jobsPath)
	id, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return nil, badRequest("Invalid job_id: expected a whole number, found %q", excerpt([]byte(text)))
	}
	job, ok := s.job(id)
	if !ok {
		return nil, &Error{http.StatusNotFound, fmt.Sprintf("Unknown job: %d (the last %d are kept)", id, keptJobs)}
	}
	return job, nil
}
