package server

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/internal/api"
)

// commonHeaders go with every answer. The page replaces the policy with one that lets its own script run.
var commonHeaders = http.Header{
	"Content-Security-Policy": {"default-src 'none'; frame-ancestors 'none'"},
	"X-Content-Type-Options":  {"nosniff"},
	api.VersionHeader:         {"1"},
}

// checkHost refuses a request that reached the server by an address or a name that it should not have.
func (s *server) checkHost(r *http.Request) error {
	switch local, isTCP := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr); {
	case s.options.Token == "" && isTCP && !local.IP.IsLoopback():
		return refuse(http.StatusForbidden, "the server has no token, so it answers on loopback only")
	case !s.answersTo(r.Host):
		return refuse(http.StatusForbidden, "the server does not answer to the host %.80q; use its address, or start it with that name allowed", r.Host)
	}
	return nil
}

// answersTo checks a Host header. Its port is ignored, since tunnels change that.
func (s *server) answersTo(hostPort string) bool {
	host := hostName(hostPort)
	if address, err := netip.ParseAddr(host); err == nil && (address.IsLoopback() || s.options.Token != "") {
		return true
	}
	return host == "localhost" || slices.ContainsFunc(s.options.Hosts, func(allowed string) bool { return hostName(allowed) == host })
}

func hostName(hostPort string) string {
	return strings.TrimSuffix(strings.ToLower((&url.URL{Host: hostPort}).Hostname()), ".")
}

func (s *server) checkToken(c *call) error {
	if s.options.Token == "" {
		return nil
	}
	scheme, token, _ := strings.Cut(c.request.Header.Get("Authorization"), " ")
	// Hashes have one length, so the time that this takes tells nothing of the token's.
	given, wanted := sha256.Sum256([]byte(strings.TrimSpace(token))), sha256.Sum256([]byte(s.options.Token))
	if strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare(given[:], wanted[:]) == 1 {
		return nil
	}
	c.header.Set("WWW-Authenticate", `Bearer realm="lcotdb"`)
	return refuse(http.StatusUnauthorized, "the token is missing or wrong; send it in the header Authorization: Bearer TOKEN")
}

// checkOrigin refuses what a page of another site made a browser ask. Unlike
// http.CrossOriginProtection it covers GET too, since a backup is much work.
func checkOrigin(r *http.Request) error {
	site, origin := r.Header.Get("Sec-Fetch-Site"), r.Header.Get("Origin")
	if site == "same-origin" || origin == "" && (site == "" || site == "none") {
		return nil
	}
	// Browsers send no Sec-Fetch-Site over plain HTTP, except to loopback.
	if from, err := url.Parse(origin); site == "" && err == nil && strings.EqualFold(from.Host, r.Host) {
		return nil
	}
	return refuse(http.StatusForbidden, "the request comes from a page of another origin; only the server's own page may use the API from a browser")
}
