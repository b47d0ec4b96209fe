package input

import (
	"math"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb/internal/testkit/shareddata"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

func totalWeight(m lcot.Measure) (total float64) {
	for _, weight := range m.Weights() {
		total += weight
	}
	return total
}

// The answers were computed with NumPy from the raw values.
func TestPublicDirections(t *testing.T) {
	hours := inUnit(lcot.Hours)
	for _, c := range []struct {
		file                    string
		opts                    Options
		rows, records           int
		id                      string
		weight, mean, resultant float64
	}{
		{"nycflights13_weather.csv", Options{ID: list("origin"), Angle: "wind_dir", Where: list("wind_speed>0")}, 26115, 3, "JFK", 8342, 259.177, 0.2315},
		{"nycflights13_weather.csv", Options{ID: list("origin"), Angle: "wind_dir"}, 26115, 3, "JFK", 8655, 268.500, 0.2193},
		{"ndbc_46097_realtime.txt", Options{Angle: "WDIR"}, 6490, 1, "ndbc_46097_realtime", 6470, 94.202, 0.1440},
		{"ndbc_46002_cwind_2016.txt", Options{Angle: "WDIR", Where: list("WSPD>0"), Missing: list("999", "WSPD=99")}, 28468, 1, "ndbc_46002_cwind_2016", 28185, 281.839, 0.4477},
		{"tmy3_723170_greensboro.csv", Options{Angle: "Wdir (degrees)", Where: list("Wspd (m/s)>0")}, 8760, 1, "tmy3_723170_greensboro", 7710, 257.220, 0.1703},
		{"dwd_poi_01049.csv", Options{Angle: "23"}, 25, 1, "dwd_poi_01049", 25, 168.569, 0.6118},
		{"dwd_poi_01049.csv", Options{Angle: "mean_wind_direction_during_last_10 min_at_10_meters_above_ground"}, 25, 1, "dwd_poi_01049", 25, 168.569, 0.6118},
		{"knmi_uurgeg_260.txt", Options{ID: list("STN", "YYYYMMDD:year"), Angle: "DD", Missing: list("0", "990")}, 8784, 1, "260/2000", 8150, 214.822, 0.3493},
		{"wasp_winds100.tab", Options{}, 1, 1, "wasp_winds100", 100, 246.278, 0.2385},
		{"floris_wind_rose.csv", Options{Angle: "wd", Weight: "freq_val"}, 1872, 1, "floris_wind_rose", 0.999984, 139.413, 0.0973},
		{"snap_alaska_roses.csv", Options{ID: list("sid", "gcm", "decadal_group"), Angle: "direction_class", Weight: "count", Settings: inUnit(36)}, 72360, 335, "PADK/ERA/0", 254224, 27.1225, 0.1876},
		{"fisher_B1_icu_times.csv", Options{Angle: "time", Settings: hours}, 254, 1, "fisher_B1_icu_times", 254, 17.256, 0.3226},
		{"fisher_B2_feldspar_axial.csv", Options{Angle: "θ", Settings: axial}, 133, 1, "fisher_B2_feldspar_axial", 133, 35.947, 0.1187},
		{"fisher_B6_crossbeds.csv", Options{Angle: "θ", ID: list("set")}, 100, 3, "1", 40, 228.061, 0.4049},
		{"fisher_B10_ants.csv", Options{Angle: "2", ID: list("set")}, 61, 3, "1", 11, 2.270, 0.9736},
		{"mardia_mallards_binned.csv", Options{Angle: "θ", Weight: "w", Bins: 18}, 18, 1, "mardia_mallards_binned", 714, 314.270, 0.7159},
		{"pewsey_wind_radians.csv", Options{Angle: "x", Settings: inUnit(lcot.Radians)}, 310, 1, "pewsey_wind_radians", 310, 0.292, 0.6557},
		{"camtrapdp_observations.csv", Options{ID: list("scientificName"), Angle: "eventStart", Where: list("observationLevel=event", "observationType=animal"), Settings: hours}, 549, 9, "Anas platyrhynchos", 15, 4.102, 0.9650},
	} {
		t.Run(c.file, func(t *testing.T) {
			records, r, err := readFiles(t, c.opts, shareddata.Path(t, "public/"+c.file))
			at := slices.IndexFunc(records, func(rec record.Record) bool { return rec.ID == c.id })
			if err != nil || at < 0 || r.Report.Rows != c.rows || len(records) != c.records {
				t.Fatalf("%d rows, %d records, %s at %d, error %v", r.Report.Rows, len(records), c.id, at, err)
			}
			angle, resultant := r.space.Mean(records[at].Measure)
			weight, mean := totalWeight(records[at].Measure), r.circle.unit.Value(angle)
			if math.Abs(weight-c.weight) > 1e-6 || math.Abs(mean-c.mean) > 5e-4 || math.Abs(resultant-c.resultant) > 5e-5 {
				t.Errorf("weight %v, mean %v, resultant %v; want %v, %v, %v", weight, mean, resultant, c.weight, c.mean, c.resultant)
			}
		})
	}
}

// The answers were computed with NumPy from the raw values.
func TestPublicStations(t *testing.T) {
	for _, c := range []struct {
		file            string
		opts            Options
		mean, resultant float64
	}{
		{"pvgis_tmy.csv", Options{Angle: "WD10m", Where: list("WS10m>0")}, 316.637, 0.1738},
		{"surfrad.dat", Options{Angle: "45", Where: list("43>0")}, 305.963, 0.9242},
		{"wtk.srw", Options{Angle: "4"}, 271.579, 0.1041},
		{"era5_uv_converted.csv", Options{WindUV: "u100,v100"}, 252.686, 0.3921},
	} {
		t.Run(c.file, func(t *testing.T) {
			records, r, err := readFiles(t, c.opts, shareddata.Path(t, "stations/"+c.file))
			if err != nil || len(records) != 1 {
				t.Fatalf("%d records, error %v", len(records), err)
			}
			if mean, resultant := r.space.Mean(records[0].Measure); math.Abs(mean.Degrees()-c.mean) > 5e-4 || math.Abs(resultant-c.resultant) > 5e-5 {
				t.Errorf("mean %v, resultant %v; want %v, %v", mean.Degrees(), resultant, c.mean, c.resultant)
			}
		})
	}
}

func TestPublicDescriptors(t *testing.T) {
	for _, c := range []struct {
		file    string
		id      []string
		records int
		lastID  string
		total   float64
		start   []float64
	}{
		{"siftsmall_query.fvecs", nil, 100, "siftsmall_query:99", 335028, []float64{1, 3, 11, 110, 62, 22, 4, 0}},
		{"lowe_box.sift", nil, 638, "lowe_box:637", 2209700, []float64{3, 12, 23, 38, 10, 15, 78, 20}},
		{"ngt_sift_5k.tsv", list("129"), 5000, "105000", 21465670, make([]float64, 8)},
		{"ngt_sift_query3.tsv", nil, 3, "ngt_sift_query3:2", 13204, []float64{17, 21, 18, 17, 31, 33, 25, 26}},
	} {
		t.Run(c.file, func(t *testing.T) {
			records, _, err := readFiles(t, Options{ID: c.id, Settings: record.Settings{Config: lcot.Config{Cells: 16}}}, shareddata.Path(t, "public/"+c.file))
			if err != nil || len(records) != c.records {
				t.Fatalf("%d records, error %v", len(records), err)
			}
			total := 0.0
			for _, rec := range records {
				total += totalWeight(rec.Measure)
			}
			first, lastID := records[0].Measure.Weights(), records[len(records)-1].ID
			if total != c.total || len(first) != 128 || !slices.Equal(first[:8], c.start) || lastID != c.lastID {
				t.Errorf("total %v, first record %v, last ID %s", total, first, lastID)
			}
		})
	}
}
