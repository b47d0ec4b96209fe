//go:build browser

package browsertest

import (
	"flag"
	"os"
	"testing"

	"github.com/chromedp/chromedp"

	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
)

var writeFigure = flag.Bool("write-figure", false, "write the README's screenshot")

func TestFigure(t *testing.T) {
	if !*writeFigure {
		t.Skip("it runs with -write-figure")
	}
	_, url := serveWinds(t)
	b := newTab(t, url)
	b.do(chromedp.EmulateViewport(1280, 660))
	b.visit("#view=search&id=Harbor/07")
	Check(t, os.WriteFile("../../docs/figures/page.png", run(b, chromedp.CaptureScreenshot()), 0o666))
}
