package iwi_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack/iwi"
)

func TestClientRefusesOverlongHeaders(t *testing.T) {
	t.Parallel()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Padding", strings.Repeat("x", 64<<10))
	}))
	defer server.Close()
	_, err := iwi.Dial(t.Context(), server.URL, iwi.Config{})
	assert.ErrorContains(t, err, "exceeded 65536 bytes")
}
