package server

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/internal/write/rose"
)

// checkForm checks the options that choose the form of the answer.
func (q *search) checkForm() error {
	switch {
	case q.Output != "" && q.Output != "json" && q.Output != "csv":
		return badRequest(`"output" must be json or csv, not %.40q`, q.Output)
	case q.Plot != "" && q.Plot != "svg" && q.Plot != "png":
		return badRequest(`"plot" must be svg or png, not %.40q: the picture is the answer, and no file is written`, q.Plot)
	case q.Math && q.Plot == "":
		return badRequest(`"math" changes the picture, so it needs "plot"`)
	case q.Plot != "" && q.Output != "", q.Records && (q.Plot != "" || q.Output == "csv"):
		return badRequest(`an answer has one form, so give one of "plot", "output" and "records"`)
	}
	return nil
}

// write answers in the form that was asked for.
func (q *search) write() error {
	switch {
	case q.Plot != "":
		return q.answerPicture()
	case q.Output == "csv":
		return q.answerCSV()
	}
	return q.answerJSON()
}

// answerJSON writes an api.Hits. With encoding/json, that would take longer than the search.
func (q *search) answerJSON() error {
	q.answer = append(q.answer, `{"hits":[`...)
	for i, hits := range q.hits {
		for rank := range hits {
			if err := cmp.Or(q.appendHit(i, rank), q.checkSize()); err != nil {
				return err
			}
		}
	}
	q.answer = append(q.answer, ']')
	if len(q.hits) != 1 {
		q.answer = append(q.answer, `,"counts":[`...)
		for _, hits := range q.hits {
			q.answer = strconv.AppendInt(appendComma(q.answer), int64(len(hits)), 10)
		}
		q.answer = append(q.answer, ']')
	}
	q.answer = append(appendWarnings(q.answer, q.warnings), "}\n"...)
	return nil
}

func (q *search) appendHit(i, rank int) error {
	hit := &q.hits[i][rank]
	out := recordfmt.AppendJSONString(append(appendComma(q.answer), `{"query":`...), q.names[i])
	out = strconv.AppendInt(append(out, `,"rank":`...), int64(q.Offset+rank+1), 10)
	out = recordfmt.AppendJSONString(append(out, `,"id":`...), hit.ID)
	out = recordfmt.AppendFloat(append(out, `,"distance":`...), output.InUnit(hit.Distance, q.unit))
	if q.AnyRotation {
		out = recordfmt.AppendFloat(append(out, `,"rotation":`...), output.InUnit(hit.Rotation, q.unit))
	}
	out = recordfmt.AppendMeta(append(out, `,"meta":`...), hit.Meta)
	if q.Records {
		record, err := q.view.Get(q.ctx, hit.ID)
		if err != nil {
			return err
		}
		out = q.server.encoder(q.unit).AppendJSON(append(out, `,"record":`...), record)
	}
	out = append(out, '}')
	q.answer = out
	return nil
}

// answerCSV writes what the query command does with -o csv.
func (q *search) answerCSV() error {
	q.header.Set("Content-Type", "text/csv; charset=utf-8")
	columns := []string{"query", "rank", "id", "distance", "meta"}
	if q.AnyRotation {
		columns = slices.Insert(columns, 4, "rotation")
	}
	rows := output.NewWriter(answerWriter{q.call}, output.CSV, columns...)
	for i, hits := range q.hits {
		for rank, hit := range hits {
			rows.Text(q.names[i])
			rows.Int(q.Offset + rank + 1)
			rows.Text(hit.ID)
			rows.Angle(hit.Distance, q.unit)
			if q.AnyRotation {
				rows.Angle(hit.Rotation, q.unit)
			}
			rows.Meta(hit.Meta)
		}
	}
	return rows.Flush()
}

// answerPicture draws what the query command does with --plot.
func (q *search) answerPicture() error {
	style := q.server.style()
	style.Unit, style.Mathematical = q.unit, q.Math
	sheet := api.Sheet{Style: style, Offset: q.Offset, WithRotation: q.AnyRotation, Names: q.names, Measures: q.measures, Hits: q.hits, Get: q.view.Get}
	figure, _, err := sheet.Figure(q.ctx)
	if err != nil {
		return asBadRequest(err)
	}
	format, mediaType := rose.SVG, "image/svg+xml"
	if q.Plot == "png" {
		format, mediaType = rose.BuiltInPNG, "image/png"
	}
	q.header.Set("Content-Type", mediaType)
	_, err = figure.Write(answerWriter{q.call}, format)
	return err
}

// An answerWriter appends to a call's answer.
type answerWriter struct{ *call }

func (w answerWriter) Write(data []byte) (int, error) {
	w.answer = append(w.answer, data...)
	return len(data), w.checkSize()
}
