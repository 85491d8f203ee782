// Package guarded lets a handler that applies the access rules by itself be
// mounted behind a server that has applied the same ones, and skip its own check.
package guarded

import (
	"context"
	"net/http"
)

type key struct{ handler http.Handler }

// Already marks each request as admitted for handler, which must be a pointer,
// and for no other. Use it only behind a guard with the handler's own rules.
func Already(handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handler.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), key{handler}, true)))
	})
}

// Admitted reports whether r came to handler through [Already].
func Admitted(r *http.Request, handler http.Handler) bool {
	return r.Context().Value(key{handler}) != nil
}
