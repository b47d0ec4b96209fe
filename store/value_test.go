package store

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// A number is a Value with its exact size.
type number struct {
	Value
	exact *big.Float
}

// awkwardNumbers crowds around the places where int64 and float64 part ways.
func awkwardNumbers() (numbers []number) {
	addInt := func(i int64) { numbers = append(numbers, number{Int(i), new(big.Float).SetInt64(i)}) }
	addFloat := func(f float64) {
		numbers = append(numbers, number{Float(f), big.NewFloat(f)}, number{Float(-f), big.NewFloat(-f)})
	}
	for _, centre := range []int64{0, 1 << 52, 1 << 53, 1 << 62, math.MaxInt64} {
		for _, step := range []int64{-1025, -513, -512, -2, -1, 0, 1, 2, 511, 1024} {
			addInt(centre + step) // which may wrap, to the other end
			addInt(-centre - step)
		}
		f := float64(centre)
		for _, near := range []float64{f, f + 0.5, math.Nextafter(f, 0), math.Nextafter(f, math.MaxFloat64)} {
			addFloat(near)
		}
	}
	addFloat(math.MaxFloat64)
	random := rand.New(rand.NewPCG(1, 0))
	for range 60 {
		addInt(int64(random.Uint64()) >> random.IntN(64))
		addFloat(math.Ldexp(random.Float64(), random.IntN(140)-60))
	}
	return numbers
}

func TestNumbersAndTheirTermsSortExactly(t *testing.T) {
	numbers := awkwardNumbers()
	for _, a := range numbers {
		for _, b := range numbers {
			want := a.exact.Cmp(b.exact)
			terms := bytes.Compare(appendTerm(nil, "key", a.Value), appendTerm(nil, "key", b.Value))
			if got := a.Compare(b.Value); got != want || terms != want || (a.Value == b.Value) != (want == 0) {
				t.Fatalf("%v and %v compare as %d, and their terms as %d; want %d", a.Value, b.Value, got, terms, want)
			}
		}
	}
}

func TestKindsAndKeysKeepTheirTermsApart(t *testing.T) {
	ascending := []Value{{}, String("\x00"), String("10"), String("9"), String("é"), Float(-1e300), Int(9), Int(10), Bool(false), Bool(true)}
	keys := []string{"a", "b", "a\x00", "a9"} // by length first
	for i := range len(keys) * len(ascending) {
		for j := range len(keys) * len(ascending) {
			a, b := ascending[i%len(ascending)], ascending[j%len(ascending)]
			termA, termB := appendTerm(nil, keys[i/len(ascending)], a), appendTerm(nil, keys[j/len(ascending)], b)
			if bytes.Compare(termA, termB) != cmp.Compare(i, j) || a.Compare(b) != cmp.Compare(i%len(ascending), j%len(ascending)) {
				t.Fatalf("%q and %q are out of order", termA, termB)
			}
		}
	}
}

func TestValuesSurviveJSON(t *testing.T) {
	values := []Value{{}, String("1"), String("true"), String("a\"\\\n<é😀"), Bool(true), Bool(false)}
	for _, n := range awkwardNumbers() {
		values = append(values, n.Value)
	}
	for _, want := range values {
		got := String("stale")
		text, err := json.Marshal(want)
		if err = errors.Join(err, json.Unmarshal(text, &got)); err != nil || got != want {
			t.Errorf("%#v came back from %s as %#v: %v", want, text, got, err)
		}
	}
	for text, want := range map[string]Value{"1.0": Int(1), "-0": Int(0), "1e3": Int(1000), "9223372036854775808": Float(0x1p63)} {
		var got Value
		if err := json.Unmarshal([]byte(text), &got); err != nil || got != want {
			t.Errorf("%s is %#v, want %#v: %v", text, got, want, err)
		}
	}
	for _, text := range []string{"null", "[1]", "{}", "1e999"} {
		if err := json.Unmarshal([]byte(`{"key":`+text+"}"), new(Meta)); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
	if text, err := json.Marshal(Float(math.NaN())); err == nil {
		t.Errorf("NaN was written as %s", text)
	}
}
