package xpa_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack/xpa"
)

func TestClientRefusesAnOverlongReply(t *testing.T) {
	t.Parallel()
	padding := strings.Repeat("x", 16<<10+1)
	for want, reply := range map[string]http.HandlerFunc{
		"exceeded 16384 bytes":    func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Padding", padding) },
		"longer than 16384 bytes": func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, padding) },
	} {
		server := httptest.NewServer(reply)
		_, err := xpa.Dial(t.Context(), server.URL, xpa.Config{})
		assert.ErrorContains(t, err, want)
		server.Close()
	}
}
