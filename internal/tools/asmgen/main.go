// Command asmgen writes Burnish's assembly, for AVX2, AVX-512 and NEON, from one
// description of each kernel. A file here describes the kernels of one package,
// and their portable twins in that package state what they compute.
//
//	go generate ./internal/tools/asmgen
//
// Call a kernel only where vec.SIMD is true, and give it a test that compares it
// with its twin.
package main

import (
	"log"
	"os"
	"path/filepath"

	"burnish/internal/tools/asmgen/simd"
)

//go:generate go run .

var packages = map[string]func(*simd.File){
	"audio/internal/pcm":      pcm,
	"dsp/declip":              declip,
	"dsp/decrackle":           decrackle,
	"dsp/denoise":             denoise,
	"internal/numeric/biquad": biquad,
	"internal/numeric/fft":    fft,
	"internal/numeric/lpc":    lpc,
	"internal/numeric/vec":    vec,
}

// files returns all that is generated, by its path from this folder.
func files() map[string]string {
	all := map[string]string{}
	for dir, describe := range packages {
		for name, text := range simd.Generate(filepath.Base(dir), describe) {
			all[filepath.Join("../../..", dir, name)] = text
		}
	}
	return all
}

func main() {
	for path, text := range files() {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			log.Fatal(err)
		}
	}
}
