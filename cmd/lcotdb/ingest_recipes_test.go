package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func readRecipes(t *testing.T) string {
	page, err := os.ReadFile(filepath.Join("..", "..", "docs", "recipes.md"))
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

// recipeScript turns the commands in some of the manual into a script, in which
// they must draw no warning. It does the shell's work of expanding * and >.
func recipeScript(t *testing.T, text string) string {
	var script strings.Builder
	for line := range strings.Lines(text) {
		if !strings.HasPrefix(line, "lcotdb ") {
			continue
		}
		command, file, redirects := strings.Cut(strings.TrimSpace(line), " > ")
		words := strings.Split(command, " ")
		for i, word := range words {
			if strings.Contains(word, "*") {
				matches, err := fs.Glob(os.DirFS(samples), word)
				if err != nil {
					t.Fatal(err)
				}
				words[i] = strings.Join(matches, " ")
			}
		}
		script.WriteString("exec " + strings.Join(words, " ") + "\n! stderr warning\n")
		if redirects {
			script.WriteString("cp stdout " + file + "\n")
		}
	}
	return script.String()
}

func runScript(t *testing.T, script string, setup func(*testscript.Env) error) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "recipes.txtar"), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	params := scriptParams(dir)
	params.Setup = setup
	testscript.Run(t, params)
}

// The means were computed from the samples with Python's math and zoneinfo.
const recipeChecks = `
exists edited.csv
exec lcotdb get seasons.db harbor/DJF -o json
near mean 322.123 0.001
exec lcotdb get weeks.db weekend -o json
near mean 6.1376 0.0001
exec lcotdb ingest whole.db days/2024-07-01.csv days/2024-07-02.csv days/2024-07-03.csv --id station,time:month --angle direction --where 'speed>0'
exec lcotdb export whole.db -o json
cp stdout whole.jsonl
exec lcotdb export archive.db -o json
cmp stdout whole.jsonl
`

func TestRecipes(t *testing.T) {
	runScript(t, recipeScript(t, readRecipes(t))+recipeChecks, func(env *testscript.Env) error {
		return os.CopyFS(env.WorkDir, os.DirFS(samples))
	})
}

// makeERA5 writes a file in ERA5's layout, with packed values, under either name
// for its time. At 52.25/4.5 the wind comes from 240° and 280° by turns, and in
// the last hour lightly from the east; elsewhere it is from the north.
const makeERA5 = `
import sys, numpy as np, pandas as pd, xarray as xr
time = sys.argv[1]
bearing, speed = np.zeros((5, 2, 2)), np.full((5, 2, 2), 8.0)
bearing[:, 1, 1], speed[4, 1, 1] = np.radians([240, 280, 240, 280, 90]), 1
dims = (time, "latitude", "longitude")
packed = {"dtype": "int16", "scale_factor": 0.001, "_FillValue": -32767}
xr.Dataset(
    {"u100": (dims, -speed * np.sin(bearing)), "v100": (dims, -speed * np.cos(bearing))},
    {time: pd.date_range("2024-01-01", periods=5, freq="h"), "latitude": [52.5, 52.25], "longitude": [4.25, 4.5], "number": 0},
).to_netcdf("era5.nc", encoding={"u100": packed, "v100": packed})
`

func TestERA5Recipe(t *testing.T) {
	python := ""
	for _, candidate := range []string{"/usr/bin/python3", "python3"} {
		const probe = "import xarray; assert {'scipy', 'netcdf4', 'h5netcdf'} & set(xarray.backends.list_engines())"
		if path, err := exec.LookPath(candidate); python == "" && err == nil && exec.CommandContext(t.Context(), path, "-c", probe).Run() == nil {
			python = path
		}
	}
	if python == "" {
		t.Skip("there is no Python with xarray and a NetCDF engine")
	}
	_, section, _ := strings.Cut(readRecipes(t), "\n## ERA5")
	section, _, _ = strings.Cut(section, "\n## ")
	_, recipe, _ := strings.Cut(section, "```python\n")
	recipe, _, _ = strings.Cut(recipe, "```")
	var script strings.Builder
	for _, time := range []string{"time", "valid_time"} {
		script.WriteString("exec $PYTHON make.py " + time + "\nexec $PYTHON recipe.py\ngrep '^time,' era5.csv\n" + recipeScript(t, section) +
			"exec lcotdb get era5.db 52.25/4.5 -o json\nnear mean 260 0.001\nnear observations 4 0\nrm era5.db era5.csv\n")
	}
	runScript(t, script.String()+"-- make.py --"+makeERA5+"-- recipe.py --\n"+recipe, func(env *testscript.Env) error {
		env.Setenv("PYTHON", python)
		return nil
	})
}
