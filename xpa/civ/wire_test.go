package civ

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/internal/civframe"
	"github.com/shackkit/shack/internal/rigsim/rigtest"
	"github.com/shackkit/shack/internal/testenv"
)

func unhex(t *testing.T, text string) string {
	t.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	require.NoError(t, err)
	return string(data)
}

// describe puts a request, and words the outcome as the recordings do.
func describe(ctx context.Context, s *session, body string) string {
	var hz shack.Frequency
	var on bool
	var text string
	var err error
	switch body {
	case civframe.SelectedVFO:
		err = s.get(ctx, body, frequency(&hz))
		text = fmt.Sprintf("selected_hz=%d", hz)
	case civframe.Split:
		err = s.get(ctx, body, split(&on))
		text = fmt.Sprint("split=", on)
	case civframe.PTT:
		err = s.get(ctx, body, flag(&on))
		text = fmt.Sprint("tx=", on)
	case civframe.ReadMode:
		err = s.get(ctx, body, mode(&s.state.Mode))
		text = fmt.Sprintf("from=%x; mode=%s", byte(s.state.Radio), s.state.Mode)
	default:
		text, err = "ok", s.set(ctx, body)
	}
	switch {
	case errors.Is(err, shack.ErrRejected):
		return "ng"
	case errors.Is(err, shack.ErrTimeout) && s.state.Frequency != 0:
		return fmt.Sprintf("hz=%d", s.state.Frequency)
	case err != nil:
		return "no value"
	}
	return text
}

func TestRecordedFrames(t *testing.T) {
	rows := strings.Split(strings.TrimSpace(string(testenv.Wire(t, "rigs/civ.tsv"))), "\n")[1:]
	require.GreaterOrEqual(t, len(rows), 10)
	for _, row := range rows {
		synctest.Test(t, func(t *testing.T) {
			cells := strings.Split(row, "\t")
			sent, received := unhex(t, cells[2]), unhex(t, cells[3])
			if sent == "" {
				sent = civframe.Frame{To: received[3], From: civframe.Controller, Body: "\x07\x00"}.Encode()
			}
			request := civframe.Parse(sent[2 : len(sent)-1])
			c := New("COM9", Config{ListenOnly: true, Open: rigtest.Script(func(got string) string {
				assert.Equal(t, sent, got)
				return received
			})})
			require.NoError(t, c.rig.Dial(t.Context()))
			defer c.Close()
			require.NoError(t, c.rig.Do(t.Context(), func(ctx context.Context, s *session) error {
				s.cfg.ListenOnly, s.state.Radio = false, Address(request.To)
				// The filter is not kept, and the first word only labels the case.
				want := strings.TrimSuffix(cells[4], "; filter=1")
				if _, rest, labelled := strings.Cut(want, "; "); labelled {
					want = rest
				}
				assert.Equal(t, want, describe(ctx, s, request.Body), row)
				s.cfg.ListenOnly = true
				return nil
			}))
		})
	}
}

func FuzzOverhear(f *testing.F) {
	f.Add("\x00\x94\x00\x40\x45\x30\x44\x01")
	f.Add("\xe1\x94\x1c\x00\x01")
	f.Fuzz(func(t *testing.T, frame string) {
		s := &session{cfg: Config{ListenOnly: true}}
		s.Take(frame + "\x00\x00\x00"[min(3, len(frame)):])
		require.True(t, s.State().TXFrequency >= 0 && !s.State().Transmitting)
	})
}
