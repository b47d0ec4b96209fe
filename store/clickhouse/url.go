package clickhouse

import (
	"cmp"
	"errors"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// An address is a parsed URL.
type address struct {
	user     string
	servers  []string // as host:port; the first takes all requests but DDL
	database string
	table    string
	cluster  string
	secure   bool
	timeout  time.Duration
}

var (
	plainName = pattern(`^[A-Za-z0-9_][A-Za-z0-9_-]{0,99}$`)
	hostPort  = pattern(`^(?:([A-Za-z0-9_.-]+)|\[([0-9A-Fa-f:.]+)\])(?::([0-9]+))?$`)

	errPasswordInURL = errors.New("it holds a password, which others can see there; put that in the environment variable " + passwordVariable)
)

// pattern compiles at first use, so that programs start no slower for linking it.
func pattern(expr string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expr) })
}

// parseURL quotes no part of text in its errors, because a password with a
// slash or a question mark in it could be taken for any part. It splits the text
// itself, since net/url knows no lists of hosts.
func parseURL(text string, secure bool) (address, error) {
	const form = "write clickhouse://HOST:PORT/DATABASE/TABLE"
	scheme, rest, _ := strings.Cut(text, "://")
	if !strings.EqualFold(scheme, "clickhouse") {
		return address{}, errors.New(form + ", with ?tls=true for TLS")
	}
	a := address{secure: secure, timeout: time.Minute}
	if at := strings.LastIndexByte(rest, '@'); at >= 0 {
		if strings.ContainsAny(rest[:at], ":?") {
			return address{}, errPasswordInURL
		}
		user, err := url.PathUnescape(rest[:at])
		if err != nil || user == "" || strings.Contains(user, ":") {
			return address{}, errors.New("the user's name before @ is empty, badly escaped or holds a colon")
		}
		a.user, rest = user, rest[at+1:]
	}
	rest, options, _ := strings.Cut(rest, "?")
	if err := a.setOptions(options); err != nil {
		return address{}, err
	}
	parts := strings.Split(strings.TrimSuffix(rest, "/"), "/")
	if len(parts) != 3 {
		return address{}, errors.New("it needs a database and a table; " + form)
	}
	a.database, a.table = parts[1], parts[2]
	if !plainName().MatchString(a.database) || !plainName().MatchString(a.table) {
		return address{}, errors.New("the names of the database and the table must be 1 to 100 letters, digits, underscores or hyphens")
	}
	for server := range strings.SplitSeq(parts[0], ",") {
		if err := a.addServer(server); err != nil {
			return address{}, err
		}
	}
	return a, nil
}

func (a *address) setOptions(text string) error {
	options, err := url.ParseQuery(text)
	if options.Has("password") {
		return errPasswordInURL
	}
	if err != nil {
		return errors.New("write its options as ?name=value&name=value")
	}
	for name, values := range options {
		if len(values) > 1 {
			return errors.New("an option is given twice")
		}
		if err := a.setOption(name, values[0]); err != nil {
			return err
		}
	}
	return nil
}

func (a *address) setOption(name, value string) error {
	switch name {
	case "tls":
		secure, err := strconv.ParseBool(value)
		if err != nil {
			return errors.New("the option tls must be true or false")
		}
		a.secure = a.secure || secure
	case "timeout":
		timeout, err := time.ParseDuration(value)
		if err != nil || timeout <= 0 {
			return errors.New("the option timeout must be a positive duration, such as 30s or 5m")
		}
		a.timeout = timeout
	case "cluster":
		if value == "" {
			return errors.New("the option cluster needs a name from the servers' remote_servers")
		}
		a.cluster = value
	default:
		return errors.New("it has an unknown option; the options are tls, timeout and cluster")
	}
	return nil
}

func (a *address) addServer(text string) error {
	match := hostPort().FindStringSubmatch(text)
	if match == nil {
		return errors.New("write each server as HOST or HOST:PORT, with commas between them")
	}
	name, ipv6, port := match[1], match[2], match[3]
	if ip, _ := netip.ParseAddr(ipv6); ipv6 != "" && !ip.Is6() {
		return errors.New("brackets must hold an IPv6 address")
	}
	usual := "8123"
	if a.secure {
		usual = "8443"
	}
	port = cmp.Or(port, usual)
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		return errors.New("a port must be from 1 to 65535")
	}
	a.servers = append(a.servers, net.JoinHostPort(name+ipv6, port))
	return nil
}
