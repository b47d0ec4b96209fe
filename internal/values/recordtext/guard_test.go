package recordtext

import "testing"

func TestGuard(t *testing.T) {
	for _, text := range []string{"=1+1", "+1", "-x", "@a", "\t=1", " =1", "＝1", "'a", "007", "1e5", "3/1", "1.50", "1234567890123456"} {
		if got := Guard(text); got != "'"+text {
			t.Errorf("%q became %q", text, got)
		}
	}
	for _, text := range []string{"", "JFK/1", "0", "12", "4bb69c45", "a=b", "Ærø"} {
		if got := Guard(text); got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
}
