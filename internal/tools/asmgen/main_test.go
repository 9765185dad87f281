package main

import (
	"os"
	"strings"
	"testing"

	"burnish/internal/tools/asmgen/simd"
)

func TestAssemblyIsUpToDate(t *testing.T) {
	for path, want := range files() {
		if got, err := os.ReadFile(path); err != nil || string(got) != want {
			t.Errorf("%s is missing or differs from its description: run go generate ./internal/tools/asmgen", path)
		}
	}
}

func TestRefusesMoreVectorsThanRegisters(t *testing.T) {
	holding := func(vectors int) (refusal string) {
		defer func() { refusal, _ = recover().(string) }()
		simd.Generate("p", func(f *simd.File) {
			f.Kernel("hold(x []float32)", func(k *simd.Kernel) {
				x, held := k.Slice("x"), []simd.Vec{}
				for i := range vectors {
					held = append(held, x.At(0).Vectors(i).Load())
				}
				for _, v := range held {
					x.At(0).Store(v)
				}
			})
		})
		return ""
	}
	if refusal := holding(16); refusal != "" {
		t.Errorf("16 vectors: %s", refusal)
	}
	if refusal := holding(17); !strings.Contains(refusal, "hold: too many values") {
		t.Errorf("17 vectors: refusal %q", refusal)
	}
}
