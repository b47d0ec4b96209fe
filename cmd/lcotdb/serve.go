package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/server"
)

const (
	headerTimeout  = 10 * time.Second
	idleTimeout    = 2 * time.Minute
	maxHeaderBytes = 256 << 10
	stopGrace      = 3 * time.Second // for the requests under way at a signal
)

type serveOptions struct {
	listen, pictures string
	server.Options
}

func newServeCommand(app *app) *cobra.Command {
	var o serveOptions
	cmd := &cobra.Command{
		Use:   "serve DB",
		Short: "Explore a database in the browser, and reach it over HTTP",
		Long: `Serve a page to explore the database, and a JSON API for any language, until
Ctrl-C. The first line of standard output is the URL, which query, get, info and
backup accept in place of a file. /v1/openapi.json describes the API.

Any address but loopback needs a token in the environment variable ` + api.TokenVariable + `.
Clients send it as a bearer token, and the page asks for it.`,
		Example: `  lcotdb serve wind.db                                  # http://127.0.0.1:7360
  lcotdb serve wind.db --write --listen localhost:8000  # http://localhost:8000`,
		Args: arguments("DB"),
		RunE: func(cmd *cobra.Command, args []string) error { return o.run(cmd.Context(), app, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.listen, "listen", "127.0.0.1:7360", "listen on `HOST:PORT`; port 0 picks a free one")
	flags.BoolVar(&o.Write, "write", false, "allow requests to add and delete records, and lock other processes out of the file")
	flags.StringSliceVar(&o.Hosts, "allow-host", nil, "also answer to the host `NAME`, as behind a proxy; may repeat")
	flags.DurationVar(&o.Timeout, "timeout", 30*time.Second, "how long a request may take to arrive, to run, and to be answered")
	flags.StringVar(&o.pictures, "pictures", "", "let the page show the database's pictures that lie under `FOLDER`")
	flags.BoolVar(&o.Mathematical, "math", false, "draw zero on the right and angles anticlockwise, not north up and clockwise")
	completeFlag(cmd, "pictures", cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
	for _, flag := range []string{"listen", "allow-host", "timeout"} {
		completeWords(cmd, flag)
	}
	return cmd
}

func (o *serveOptions) validate(app *app) error {
	switch {
	case o.Timeout <= 0:
		return usagef("--timeout must be above zero, such as 30s")
	case app.unit != 0:
		return usagef(`--unit does not apply to serve: each request gives its own "unit"`)
	}
	for _, host := range o.Hosts {
		if host == "" || strings.ContainsAny(host, "/* ") {
			return usagef("--allow-host takes a host's whole name, such as roses.example.org, not %q", host)
		}
	}
	return nil
}

func (o *serveOptions) run(ctx context.Context, app *app, path string) (err error) {
	if err := o.validate(app); err != nil {
		return err
	}
	o.Token = strings.TrimSpace(os.Getenv(api.TokenVariable))
	address, host, err := resolveListen(o.listen, o.Token != "")
	if err != nil {
		return err
	}
	o.Hosts, o.Name = append(o.Hosts, host), filepath.Base(path)
	if name, err := os.Hostname(); err == nil && !address.IP.IsLoopback() {
		o.Hosts = append(o.Hosts, name)
	}
	if o.pictures != "" {
		if o.Pictures, err = os.OpenRoot(o.pictures); err != nil {
			return usagef("--pictures needs a folder: %w", err)
		}
		defer o.Pictures.Close()
	}
	db, err := app.open(path, lcotdb.Options{ReadOnly: !o.Write, MustExist: true})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	listener, err := net.ListenTCP("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return withHint(err, "--listen 127.0.0.1:0 picks a free port")
	} else if err != nil {
		return err
	}
	defer listener.Close()
	port := strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
	if err := o.announce(app, path, &url.URL{Scheme: "http", Host: net.JoinHostPort(host, port)}); err != nil {
		return err
	}
	return serveUntilDone(ctx, listener, server.New(db, &o.Options), log.New(output.NewTerminalWriter(app.stderr), "lcotdb: ", 0))
}

// resolveListen returns the address of --listen, and the host to name in the URL.
func resolveListen(listen string, hasToken bool) (address *net.TCPAddr, host string, err error) {
	host, port, err := net.SplitHostPort(listen)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return nil, "", usagef("--listen must be HOST:PORT, such as 127.0.0.1:7360, not %q", listen)
	}
	if address, err = net.ResolveTCPAddr("tcp", listen); err != nil {
		return nil, "", usagef("--listen: %w", err)
	}
	if !address.IP.IsLoopback() && !hasToken {
		return nil, "", usagef("--listen %s would let other machines in, so it needs a token: set %s to a long secret, or listen on 127.0.0.1:%s", listen, api.TokenVariable, port)
	}
	if address.IP == nil || address.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	return address, host, nil
}

func (o *serveOptions) announce(app *app, path string, address *url.URL) (err error) {
	if app.format == output.JSON {
		err = app.printFacts([]fact{{"url", lcotdb.String(address.String())}})
	} else {
		_, err = fmt.Fprintln(app.stdout, address)
	}
	access := "read-only"
	if o.Write {
		access = "for reading and writing"
	}
	if o.Token != "" {
		access += ", to clients with the token"
	}
	app.notef("serving %s %s; Ctrl-C stops it", output.Escape(path), access)
	return err
}

// serveUntilDone returns once ctx has ended, and no request is running any more.
func serveUntilDone(ctx context.Context, listener net.Listener, handler http.Handler, errorLog *log.Logger) error {
	requests, cancelRequests := context.WithCancel(context.Background())
	var connections sync.WaitGroup
	s := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: headerTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          errorLog,
		BaseContext:       func(net.Listener) context.Context { return requests },
		ConnState: func(_ net.Conn, state http.ConnState) {
			switch state {
			case http.StateNew:
				connections.Add(1)
			case http.StateClosed:
				connections.Done()
			}
		},
	}
	stop := context.AfterFunc(ctx, func() { listener.Close() })
	defer stop()
	err := s.Serve(listener)

	grace, cancel := context.WithTimeout(context.Background(), stopGrace)
	defer cancel()
	_ = s.Shutdown(grace) // what is still running is cut off next
	cancelRequests()
	_ = s.Close()
	connections.Wait() // so that a backup removes its temporary file
	if ctx.Err() != nil {
		return nil
	}
	return err
}
