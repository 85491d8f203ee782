package logs

import (
	"context"
	"log/slog"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// hooked is a log that calls a function for each record.
type hooked struct {
	slog.Handler
	hook func(slog.Record)
}

func (h hooked) Handle(_ context.Context, r slog.Record) error {
	h.hook(r)
	return nil
}

func logTo(hook func(slog.Record)) *slog.Logger {
	return slog.New(hooked{slog.NewTextHandler(nil, nil), hook})
}

func TestDetachKeepsOrderLevelAndAttributes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		log, flush := Detach(slog.New(slog.NewTextHandler(&out, nil)))
		log.Debug("hidden")
		log.With("device", "amp").WithGroup("tx").Warn("hot", "celsius", 70)
		log.Info("cool")
		flush()
		assert.Regexp(t, `^time=\S+ level=WARN msg=hot device=amp tx.celsius=70\ntime=\S+ level=INFO msg=cool\n$`, out.String())
	})
}

func TestStuckLogDelaysNobodyAndCountsItsLosses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got []slog.Record
		gate := make(chan struct{})
		log, flush := Detach(logTo(func(r slog.Record) {
			<-gate
			got = append(got, r)
		}))
		start := time.Now()
		log.Info("first")
		synctest.Wait()
		for i := range backlogLimit + 7 {
			log.Info(strconv.Itoa(i))
		}
		assert.Zero(t, time.Since(start))
		flush()
		assert.Equal(t, flushTimeout, time.Since(start))

		close(gate)
		flush()
		require.Len(t, got, backlogLimit+2)
		for i, r := range got[1 : backlogLimit+1] {
			require.Equal(t, strconv.Itoa(i), r.Message)
			require.True(t, r.Time.Equal(start))
		}
		notice := got[backlogLimit+1]
		require.Equal(t, 1, notice.NumAttrs())
		for attr := range notice.Attrs {
			assert.Equal(t, "dropped=7", attr.String())
		}
	})
}

func TestDetachOutlivesAPanicAndAFlush(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got []string
		log, flush := Detach(logTo(func(r slog.Record) {
			got = append(got, r.Message)
			panic("broken log")
		}))
		for _, text := range []string{"one", "two"} {
			log.Info(text)
			flush()
		}
		assert.Equal(t, []string{"one", "two"}, got)
	})
}

func TestNoLoggerIsSilent(t *testing.T) {
	log, flush := Detach(nil)
	defer flush()
	assert.False(t, log.Enabled(t.Context(), slog.LevelError))
}
