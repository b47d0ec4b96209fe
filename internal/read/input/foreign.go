package input

import (
	"errors"
	"regexp"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// A foreignFormat is one that people may try, and that must be converted first.
type foreignFormat struct {
	start      func() *regexp.Regexp // sees each byte as a character
	extensions []string              // for files that may start otherwise
	advice     string
}

const (
	convertNetCDF = `python3 -c "import sys, xarray; xarray.open_dataset(sys.argv[1]).to_dataframe().to_csv('out.csv')" FILE`
	convertHDF5   = `python3 -c "import sys, h5py, numpy; numpy.save('out.npy', h5py.File(sys.argv[1])[sys.argv[2]])" FILE DATASET`
	convertGRIB   = `python3 -c "import sys, xarray; xarray.open_dataset(sys.argv[1], engine='cfgrib').to_dataframe().to_csv('out.csv')" FILE`
	convertGPX    = `python3 -c "import sys, gpxpy; print('course', *(a.course_between(b) for t in gpxpy.parse(open(sys.argv[1], 'rb')).tracks for s in t.segments ` +
		`for a, b in zip(s.points, s.points[1:]) if a.distance_2d(b)), sep='\n')" FILE > out.csv`

	thenComponents = " and ingest that with --angle or, for a wind's components, flags such as --wind-uv u10,v10 --id latitude,longitude"
)

var foreignFormats = []foreignFormat{
	{scalar.Pattern(`^CDF[\x01\x02\x05]`), []string{".nc", ".nc4"}, "this is a NetCDF file; convert it to CSV with " + convertNetCDF + thenComponents},
	{scalar.Pattern(`^\x89HDF`), []string{".h5", ".hdf5"}, "this is an HDF5 file; save an array of histograms as .npy with " + convertHDF5 + " or, if it is NetCDF, convert it to CSV with " + convertNetCDF},
	{scalar.Pattern(`(?s)^GRIB...[\x01\x02]`), []string{".grib", ".grib2", ".grb", ".grb2"}, "this is a GRIB file; convert it to CSV with " + convertGRIB + thenComponents},
	{scalar.Pattern(`(?s)^(\xef\xbb\xbf)?\s*(<.*)?<gpx`), []string{".gpx"}, "this is a GPX track, which holds places and not directions; work out its courses with " + convertGPX + " and ingest that with --angle course"},
	{scalar.Pattern(`^\xd0\xcf\x11\xe0`), nil, "this is an old .xls workbook, or one with a password; in Excel or LibreOffice, save it as xlsx or CSV, without a password"},
	{scalar.Pattern(`^ARROW1\x00`), nil, "this is an Arrow or Feather file; save it as Parquet or CSV"},
	{scalar.Pattern(`^BZh91AY`), nil, "this is bzip2 data; unpack it first, or use gzip"},
	{scalar.Pattern(`^\xfd7zXZ`), nil, "this is xz data; unpack it first, or use gzip"},
	{scalar.Pattern(`^\x28\xb5\x2f\xfd`), nil, "this is zstd data; unpack it first, or use gzip"},
	{scalar.Pattern(`^\x1f\x8b`), nil, "this is gzip data inside gzip data; unpack it once"},
	{scalar.Pattern(`^%PDF-`), nil, "this is a PDF file; save its table as CSV"},
}

// refuseForeign says how to convert a file in a foreign format. A format that
// the user names outranks the file's extension.
func refuseForeign(src *source, format string) error {
	head := make([]rune, len(src.head))
	for i, c := range src.head {
		head[i] = rune(c)
	}
	for _, foreign := range foreignFormats {
		if format == "" && slices.Contains(foreign.extensions, src.extension()) || foreign.start().MatchString(string(head)) {
			return errors.New(foreign.advice)
		}
	}
	return nil
}
