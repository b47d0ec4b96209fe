package server

import (
	"embed"
	"io/fs"
	"net/http"
	"path"
	"strings"

	"github.com/lcotdb/lcotdb/internal/api"
)

//go:embed assets
var assets embed.FS

// pagePolicy lets the page run its own files and nothing else. Trusted Types make
// the browser refuse to parse any string as markup.
const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// assetTypes are fixed, since package mime would take the system's, which may be wrong.
var assetTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".svg":  "image/svg+xml",
}

// pageRoutes are the page's files, and the routes that answer it with text and
// drawings that are ready to show. Those may change with the page.
func (s *server) pageRoutes() []route {
	const get, post = http.MethodGet, http.MethodPost
	drawHits := func(c *call) error { return s.search(c, true, (*search).drawHits) }
	return []route{
		{method: get, path: "/", serve: servePage, isPage: true},
		{method: get, path: "/assets/{name}", serve: func(c *call) error { return serveAsset(c, c.tail) }, isPage: true},
		{method: get, path: "/page/database", serve: s.describeDatabase, lane: s.searches},
		{method: get, path: "/page/records", serve: s.drawRecords, lane: s.searches, params: []string{"where", "offset"}},
		{method: get, path: "/page/card", serve: s.drawRecord, lane: s.searches, params: []string{"id"}},
		{method: post, path: "/page/query", serve: drawHits, lane: s.searches, maxBody: api.MaxQueryBytes},
		{method: get, path: "/page/map", serve: asHeavy(s.drawMap), lane: s.searches, params: []string{"where", "key", "clusters"}},
		{method: post, path: "/page/match", serve: asHeavy(s.matchPicture), lane: s.searches, maxBody: maxPictureBytes, params: []string{"where"}},
		{method: get, path: "/page/picture", serve: s.servePicture, lane: s.searches, params: []string{"name"}},
	}
}

func asHeavy(serve func(*call) error) func(*call) error {
	return func(c *call) error { return c.heavily(func() error { return serve(c) }) }
}

func servePage(c *call) error {
	// The page's links are relative, so a prefix must end in a slash.
	if asked, _, _ := strings.Cut(c.request.RequestURI, "?"); strings.HasPrefix(asked, "/") && !strings.HasSuffix(asked, "/") {
		c.status = http.StatusTemporaryRedirect
		c.header.Set("Location", "./"+path.Base(asked)+"/")
		return nil
	}
	c.header.Set("Content-Security-Policy", pagePolicy)
	c.header.Set("Referrer-Policy", "same-origin")
	return serveAsset(c, "index.html")
}

func serveAsset(c *call, name string) error {
	data, err := fs.ReadFile(assets, "assets/"+name)
	if err != nil {
		return refuse(http.StatusNotFound, "the page has no file %.80q", name)
	}
	c.header.Set("Content-Type", assetTypes[path.Ext(name)])
	c.answer = append(c.answer, data...)
	return nil
}
