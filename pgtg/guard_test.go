package pgtg_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/internal/guarded"
)

func TestAMountedServerGuardsItself(t *testing.T) {
	status := func(handler http.Handler, target string) int {
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "http://localhost"+target, nil)
		r.RemoteAddr = "127.0.0.1:5000"
		handler.ServeHTTP(w, r)
		return w.Code
	}
	server := pgtg.NewServer(nil, pgtg.ServerConfig{Access: shack.Access{Token: "s3cret"}})
	assert.Equal(t, http.StatusUnauthorized, status(server, pgtg.CommandPath))
	assert.Equal(t, http.StatusNotFound, status(server, "/elsewhere?token=s3cret"))
	assert.Equal(t, http.StatusNotFound, status(guarded.Already(server), "/elsewhere"), "the service's own guard has decided")

	outer := http.NewServeMux()
	outer.Handle("/", server)
	assert.Equal(t, http.StatusUnauthorized, status(guarded.Already(outer), pgtg.CommandPath), "the mark holds for one handler")
}
