package iwi

import (
	"cmp"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strings"
	"time"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi/wav"
)

const (
	maxWAVBytes = 10 << 20
	// maxFormBytes leaves room for a form's boundaries and other fields.
	maxFormBytes = maxWAVBytes + 64<<10
	maxSound     = time.Minute
	// maxUploads bounds the memory of uploads under way, at about 1 MB each.
	maxUploads = 64
)

var (
	errTooLarge = badRequest("File too large (max %d KB, which is 10 MB)", maxWAVBytes>>10)
	errNoWAV    = badRequest("Missing 'wav' field. Use: curl -F wav=@file.wav")
)

func (s *Server) soundLimit() time.Duration { return min(maxSound, s.cfg.TXLimit) }

// upload is a WAV file as it will be sent.
type upload struct {
	WAVReceipt
	samples   []int16
	frequency shack.Frequency
}

func (s *Server) postWAV(r *http.Request) (any, error) {
	if err := s.needAudio("WAV audio"); err != nil {
		return nil, err
	}
	select {
	case s.uploads <- struct{}{}:
		defer func() { <-s.uploads }()
	default:
		return nil, &Error{http.StatusServiceUnavailable, "Too many uploads at once"}
	}
	up, err := s.readUpload(r)
	if _, long := errors.AsType[*http.MaxBytesError](err); long {
		return nil, errTooLarge
	} else if err != nil {
		return nil, err
	}
	up.Receipt, err = s.enqueue(JobWAV, "", &job{samples: up.samples, frequency: up.frequency})
	return struct {
		Queued bool `json:"queued"`
		WAVReceipt
	}{true, up.WAVReceipt}, err
}

func (s *Server) readUpload(r *http.Request) (*upload, error) {
	up := &upload{}
	values, err := query(r)
	if err = cmp.Or(err, s.readFrequency(up, values.Get(frequencyKey))); err != nil {
		return nil, err
	}
	mediaType, params, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // any other type is the file itself
	switch form := mediaType == "multipart/form-data"; {
	case r.ContentLength > maxFormBytes, r.ContentLength > maxWAVBytes && !form:
		return nil, errTooLarge
	case r.ContentLength == 0:
		return nil, errNoWAV
	case form:
		return up, s.readForm(up, multipart.NewReader(capped(r.Body, maxFormBytes), params["boundary"]))
	}
	return up, s.readWAV(up, r.Body)
}

// capped fails with [http.MaxBytesError] once r has given more than limit bytes.
func capped(r io.Reader, limit int64) io.Reader {
	return http.MaxBytesReader(nil, io.NopCloser(r), limit)
}

func (s *Server) readFrequency(up *upload, text string) error {
	f := textField(frequencyKey, text)
	up.frequency = cmp.Or(s.frequencyField(f, true), up.frequency)
	return f.err
}

func (s *Server) readForm(up *upload, form *multipart.Reader) error {
	for {
		part, err := form.NextPart()
		switch {
		case err == io.EOF && up.samples == nil: //nolint:errorlint // a wrapped EOF is a form cut short
			return errNoWAV
		case err == io.EOF: //nolint:errorlint // as above
			return nil
		case err != nil:
			return unreadable("Invalid form", err)
		case part.FormName() == "wav" && up.samples != nil:
			return badRequest("Invalid wav: the form has more than one")
		case part.FormName() == "wav":
			err = s.readWAV(up, part)
		case part.FormName() == frequencyKey:
			var text []byte
			if text, err = io.ReadAll(io.LimitReader(part, maxExcerpt+1)); err != nil || len(text) > maxExcerpt {
				return badRequest("Invalid %s: expected a number such as 144.39, found %q", frequencyKey, excerpt(text))
			}
			err = s.readFrequency(up, string(text))
		}
		if err != nil {
			return err
		}
	}
}

// readWAV converts as it reads, so that only the result is ever in memory.
func (s *Server) readWAV(up *upload, file io.Reader) error {
	file = capped(file, maxWAVBytes)
	sound, err := wav.NewReader(file)
	if err == nil {
		up.samples, err = sound.ReadAll(SampleRate, s.soundLimit())
	}
	if err == nil {
		_, err = io.Copy(io.Discard, file) // the size counts, and the upload must be whole
	}
	switch {
	case errors.Is(err, wav.ErrTooLong):
		return badRequest("Invalid WAV: Audio too long (max %dms, which is %g seconds)", s.soundLimit().Milliseconds(), s.soundLimit().Seconds())
	case err != nil:
		return unreadable("Invalid WAV", err)
	case len(up.samples) == 0:
		return badRequest("Invalid WAV: it holds no audio")
	}
	up.DurationMs = int(duration(len(up.samples)).Milliseconds())
	up.OriginalSampleRate, up.OriginalChannels, up.OriginalBits = sound.Rate(), sound.Channels(), sound.Bits()
	return nil
}

func unreadable(what string, err error) error {
	if _, long := errors.AsType[*http.MaxBytesError](err); long {
		return err
	}
	return badRequest("%s: %s", what, strings.TrimPrefix(err.Error(), wav.ErrInvalid.Error()+": "))
}
