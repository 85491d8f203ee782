package access

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"net"
	"net/http"
	"net/netip"
	"strings"
)

// Handler guards next with the peer, Host, Origin and token rules. A page from
// any origin can send GET and HEAD, so next must change nothing on those.
//
// A CORS preflight carries no token, so it never reaches next. It is answered
// here, and grants access only if [AnyOrigin] wraps the guard.
func (g *Guard) Handler(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if refused := g.checkRequest(r); !g.pass(refused) {
			refuse(w, http.StatusForbidden, refused)
			return
		}
		if preflightFor(r) != "" {
			answerPreflight(w)
			return
		}
		if refused := g.checkToken(r); !g.pass(refused) {
			w.Header().Set("WWW-Authenticate", "Bearer")
			refuse(w, http.StatusUnauthorized, refused)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// AnyOrigin lets pages of every site read the answers of next, refusals included.
func AnyOrigin(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		next.ServeHTTP(w, r)
	})
}

// Trusted reports whether r carries the token or comes from loopback, as a
// change of settings must. A request that a proxy marks as forwarded is not
// from loopback. Trusted adds to [Guard.Handler] and does not replace it.
func (g *Guard) Trusted(r *http.Request) bool {
	forwarded := cmp.Or(r.Header.Get("Forwarded"), r.Header.Get("X-Forwarded-For"), r.Header.Get("X-Real-Ip")) != ""
	return g.hasToken(r) || requestIP(r).IsLoopback() && !forwarded
}

// Error answers with status and the body {"error": text}.
func Error(w http.ResponseWriter, status int, text string) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(struct { // the client may be gone
		Error string `json:"error"`
	}{text})
}

func refuse(w http.ResponseWriter, status int, r *refusal) {
	w.Header().Set("Connection", "close")
	Error(w, status, r.text)
}

func requestIP(r *http.Request) netip.Addr {
	local, _ := r.Context().Value(http.LocalAddrContextKey).(net.Addr)
	return peerIP(r.RemoteAddr, local)
}

func (g *Guard) checkRequest(r *http.Request) *refusal {
	if refused := cmp.Or(g.checkPeer(requestIP(r)), g.checkHost(r.Host)); refused != nil || onlyReads(r) {
		return refused
	}
	for _, origin := range r.Header.Values("Origin") {
		if refused := g.checkOrigin(origin); refused != nil {
			return refused
		}
	}
	return nil
}

func onlyReads(r *http.Request) bool {
	method := cmp.Or(preflightFor(r), r.Method)
	return (method == http.MethodGet || method == http.MethodHead) && len(r.Header.Values("Upgrade")) == 0
}

// preflightFor returns the method that r asks leave for, if it is a preflight.
func preflightFor(r *http.Request) string {
	if r.Method != http.MethodOptions {
		return ""
	}
	return r.Header.Get("Access-Control-Request-Method")
}

func answerPreflight(w http.ResponseWriter) {
	w.Header().Set("Access-Control-Allow-Methods", "GET, HEAD, POST, PUT, PATCH, DELETE")
	w.Header().Set("Access-Control-Allow-Headers", "Authorization, Content-Type")
	w.Header().Set("Access-Control-Max-Age", "600")
	w.WriteHeader(http.StatusNoContent)
}

func (g *Guard) checkToken(r *http.Request) *refusal {
	if g.token == "" || g.hasToken(r) {
		return nil
	}
	return &refusal{"token", `the token is missing or wrong; send the "token" setting as Authorization: Bearer, or as ?token=`}
}

func (g *Guard) hasToken(r *http.Request) bool {
	if g.token == "" {
		return false
	}
	scheme, bearer, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.EqualFold(scheme, "Bearer") && g.isToken(strings.TrimSpace(bearer)) ||
		g.isToken(r.URL.Query().Get("token"))
}

// isToken compares digests, so that its time tells neither content nor length.
func (g *Guard) isToken(text string) bool {
	got, want := sha256.Sum256([]byte(text)), sha256.Sum256([]byte(g.token))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1
}
