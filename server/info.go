package server

import (
	_ "embed"

	"github.com/lcotdb/lcotdb/internal/api"
)

func (s *server) info(c *call) error {
	info, err := s.db.Info()
	if err != nil {
		return err
	}
	answer := api.NewInfo(info, s.db.Settings())
	answer.Writable = s.options.Write
	return c.json(answer)
}

//go:embed openapi.json
var openAPI string

func serveOpenAPI(c *call) error {
	c.answer = append(c.answer, openAPI...)
	return nil
}
