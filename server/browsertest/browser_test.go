//go:build browser

// Package browsertest tests the page in Chromium, which must be on the PATH.
package browsertest

import (
	"context"
	"encoding/json"
	"log"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
)

// patience bounds each step. It is long, since only a failure ever waits for it.
const patience = time.Minute

// chromium is the one browser, in which each test opens a tab.
var chromium context.Context

func TestMain(m *testing.M) {
	path, err := exec.LookPath("chromium")
	if err != nil {
		log.Fatal(err)
	}
	// The default options already turn off background networking.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	defer stopAllocator()
	var stop context.CancelFunc
	chromium, stop = chromedp.NewContext(allocator)
	defer stop()
	if err := chromedp.Do(chromium); err != nil {
		panic(err)
	}
	m.Run()
}

// A tab fails its test on a message in the console, which is also where a breach of
// the Content-Security-Policy goes, on a dialog, and on a request outside its page's URL.
type tab struct {
	*testing.T
	ctx context.Context
	url string

	mu       sync.Mutex
	requests []string
	excuses  []string
}

// open shows the page at url, in the state that the fragment gives.
func open(t *testing.T, url, fragment string) *tab {
	t.Helper()
	b := newTab(t, url)
	b.visit(fragment)
	return b
}

func newTab(t *testing.T, url string) *tab {
	ctx, closeTab := chromedp.NewContext(chromium)
	b := &tab{T: t, ctx: ctx, url: url}
	Check(t, chromedp.Listen(ctx, func(event any) {
		b.mu.Lock()
		defer b.mu.Unlock()
		switch event := event.(type) {
		case *network.EventRequestWillBeSent:
			b.requests = append(b.requests, event.Request.URL)
		case *page.EventJavascriptDialogOpening:
			t.Errorf("a script opened a dialog: %s", event.Message)
		}
	}))
	messages, problems := chromedp.Console(ctx), make(chan []string)
	go func() {
		var texts []string
		for message, err := range messages {
			if err != nil || message.Text == lastMessage {
				break
			}
			if message.Type != "debug" {
				texts = append(texts, message.Text+" at "+message.URL)
			}
		}
		problems <- texts
	}()
	t.Cleanup(func() {
		defer closeTab()
		b.do(chromedp.Evaluate[chromedp.Void]("console.log(" + quote(lastMessage) + ")"))
		for _, problem := range <-problems {
			if !slices.ContainsFunc(b.excuses, func(excuse string) bool { return strings.Contains(problem, excuse) }) {
				t.Errorf("the console says: %s", problem)
			}
		}
		for _, request := range b.requested("") {
			if !strings.HasPrefix(request, strings.TrimSuffix(url, "/")) && !strings.HasPrefix(request, "blob:") && !strings.HasPrefix(request, "data:") {
				t.Errorf("the page asked for %s", request)
			}
		}
	})
	b.do(chromedp.EmulateViewport(1280, 800))
	return b
}

const lastMessage = "the test has ended"

// excuse allows messages with this text, for a test that makes a request fail.
func (b *tab) excuse(text string) { b.excuses = append(b.excuses, text) }

// requested returns the URLs that the page has asked for, of those that hold part.
func (b *tab) requested(part string) []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(b.requests), func(url string) bool { return !strings.Contains(url, part) })
}

func run[T any](b *tab, action chromedp.Action[T]) T {
	b.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	Check(b, err)
	return result
}

func (b *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	run(b, chromedp.Steps(actions...))
}

func send[P, R any](b *tab, command cdp.Command[P, R], params P) {
	b.Helper()
	b.do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, command, params)
		return err
	}))
}

func quote(value any) string { return string(Must(json.Marshal(value))) }

// script makes an expression of code, in which $1, $2 and so on are the arguments,
// one(selector) is an element, all(selector) those that are rendered, and
// texts(selector) their texts.
func script(code string, args ...any) string {
	for i, arg := range args {
		code = strings.ReplaceAll(code, "$"+strconv.Itoa(i+1), quote(arg))
	}
	return `(() => {
		const one = (selector) => document.querySelector(selector);
		const all = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility());
		const texts = (selector) => all(selector).map((e) => e.textContent);
		return ` + code + `;
	})()`
}

func eval[T any](b *tab, code string, args ...any) T {
	b.Helper()
	return run(b, chromedp.Evaluate[T](script(code, args...)))
}

// await waits until a condition holds.
func (b *tab) await(code string, args ...any) {
	b.Helper()
	// chromedp.Poll would not do, since it may still address the document before a navigation.
	poll := script(`new Promise((done) => { const look = () => (`+code+`) ? done(true) : setTimeout(look, 10); look() })`, args...)
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	if _, err := chromedp.Run(ctx, chromedp.Evaluate[bool](poll, chromedp.EvalAwaitPromise)); err != nil {
		b.Fatalf("waiting for %s with %v: %v\nthe page says: %.600q", code, args, err, eval[string](b, "document.body.innerText"))
	}
}

// receive waits until a channel is closed.
func (b *tab) receive(signal <-chan struct{}, what string) {
	b.Helper()
	select {
	case <-signal:
	case <-time.After(patience):
		b.Fatalf("timed out before %s", what)
	}
}

// settle waits until the page shows its state.
func (b *tab) settle() {
	b.Helper()
	b.await(`one('main[aria-busy="false"]')`)
}

func (b *tab) visit(fragment string) {
	b.Helper()
	b.do(chromedp.Navigate("about:blank"), chromedp.Navigate(b.url+fragment))
	b.settle()
}

func (b *tab) reload() {
	b.Helper()
	b.do(chromedp.Reload())
	b.settle()
}

// travel goes back or forward in the history.
func (b *tab) travel(steps int) {
	b.Helper()
	travel := script(`new Promise((arrive) => { addEventListener("popstate", () => arrive(true), {once: true}); history.go($1) })`, steps)
	run(b, chromedp.Evaluate[bool](travel, chromedp.EvalAwaitPromise))
	b.settle()
}

func (b *tab) centreOf(selector string) (x, y float64) {
	b.Helper()
	at := eval[[2]float64](b, `(one($1).scrollIntoView({block: "nearest"}), ((r) => [r.x + r.width / 2, r.y + r.height / 2])(one($1).getBoundingClientRect()))`, selector)
	return at[0], at[1]
}

// startClick does not wait for what the click asks for.
func (b *tab) startClick(selector string) {
	b.Helper()
	b.do(chromedp.MouseClickXY(b.centreOf(selector)))
}

func (b *tab) click(selector string) {
	b.Helper()
	b.startClick(selector)
	b.settle()
}

// press types into whatever has the focus.
func (b *tab) press(keys string) {
	b.Helper()
	b.do(chromedp.KeyEvent(keys))
	b.settle()
}

func (b *tab) choose(selector, value string) {
	b.Helper()
	eval[bool](b, `(one($1).value = $2, one($1).dispatchEvent(new Event("change", {bubbles: true})))`, selector, value)
	b.settle()
}

func (b *tab) texts(selector string) []string {
	b.Helper()
	return eval[[]string](b, "texts($1)", selector)
}

// want checks the texts of the rendered elements that match a selector.
func (b *tab) want(selector string, want ...string) {
	b.Helper()
	if got := b.texts(selector); !slices.Equal(got, want) {
		b.Errorf("%s shows\n%q, want\n%q", selector, got, want)
	}
}

func (b *tab) wantPart(selector, part string) {
	b.Helper()
	if got := strings.Join(b.texts(selector), "\n"); !strings.Contains(got, part) {
		b.Errorf("%s shows %q, which lacks %q", selector, got, part)
	}
}

// check fails the test unless a condition holds now.
func (b *tab) check(what, code string, args ...any) {
	b.Helper()
	if !eval[bool](b, "Boolean("+code+")", args...) {
		b.Errorf("it is not so that %s", what)
	}
}

func (b *tab) useScheme(scheme string) {
	send(b, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}})
}
