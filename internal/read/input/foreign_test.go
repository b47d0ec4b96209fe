package input

import (
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

// TestConversionsWork makes each file in Python, and runs the command in its refusal.
func TestConversionsWork(t *testing.T) {
	if testing.Short() || runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("this runs Debian's Python")
	}
	const track = `<gpx version='1.1'><trk><trkseg><trkpt lat='0' lon='0'/><trkpt lat='0' lon='1'/><trkpt lat='0' lon='1'/></trkseg>` +
		`<trkseg><trkpt lat='9' lon='5'/><trkpt lat='8' lon='5'/></trkseg></trk></gpx>`
	for _, c := range []struct{ file, modules, create, output, angle, want string }{
		{"a.nc", "xarray", `xarray.Dataset({'dir': ('time', [80.0, 100])}).to_netcdf('a.nc')`, "out.csv", "dir", "out 80:1 100:1"},
		{"a.h5", "h5py", `h5py.File('a.h5', 'w')['DATASET'] = [[1, 2]]`, "out.npy", "", "out:0 [1 2]"},
		{"a.gpx", "gpxpy", `open('a.gpx', 'w').write("` + track + `")`, "out.csv", "course", "out 90:1 180:1"},
		{
			"a.grib", "cfgrib, eccodes as e", `g = e.codes_grib_new_from_samples('regular_ll_sfc_grib1'); e.codes_set(g, 'shortName', 'mwd'); ` +
				`e.codes_set_values(g, [90.0] * 496); open('a.grib', 'wb').write(e.codes_get_message(g))`, "out.csv", "mwd", "out 90:496",
		},
	} {
		t.Run(c.file, func(t *testing.T) {
			t.Chdir(t.TempDir())
			t.Setenv("PATH", "/usr/bin:"+os.Getenv("PATH"))
			if out, err := exec.CommandContext(t.Context(), "python3", "-c", "import "+c.modules+"; "+c.create).CombinedOutput(); err != nil {
				t.Skipf("cannot make the file: %v: %s", err, out)
			}
			_, _, err := readFiles(t, Options{}, c.file)
			if err == nil {
				t.Fatal("the file was not refused")
			}
			command := regexp.MustCompile(`python3 -c "[^"]*" FILE( DATASET| > out.csv)?`).FindString(err.Error())
			if out, err := exec.CommandContext(t.Context(), "sh", "-c", strings.Replace(command, "FILE", c.file, 1)).CombinedOutput(); err != nil {
				t.Fatalf("%s: %v: %s", command, err, out)
			}
			records, _, err := readFiles(t, Options{Angle: c.angle}, c.output)
			if got := brief(records, lcot.Degrees); err != nil || got != c.want {
				t.Errorf("got %s, %v; want %s", got, err, c.want)
			}
		})
	}
}
