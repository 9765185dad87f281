// Command bench measures Burnish's speed and memory against their targets,
// beside ffmpeg where that has the same job, and prints one table. Run it from
// the root of the checkout, with `make bench`, on an otherwise idle machine.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	var names []string
	for _, j := range jobs {
		names = append(names, j.name)
	}
	var b bench
	flag.StringVar(&b.binary, "binary", "./burnish-nogui", "the `program` to measure")
	flag.StringVar(&b.scorer, "scorer", "", "the scoring `program`, for the rows on real recordings")
	flag.Float64Var(&b.scale, "scale", 1, "multiply the length of every recording by this `factor`; the window's rows keep theirs")
	flag.IntVar(&b.runs, "runs", 3, "take the best of this `many` runs; the long recordings get one")
	rows := flag.String("rows", strings.Join(names, ","), "the `list` of rows to measure")
	flag.Parse()

	chosen := strings.Split(*rows, ",")
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			log.Fatalf("no row is called %q: choose from %s", name, strings.Join(names, ", "))
		}
	}
	if !(b.scale >= 0.001) || b.runs < 1 || flag.NArg() > 0 {
		log.Fatal("-scale takes 0.001 or more, -runs 1 or more, and there are no other arguments")
	}
	if err := b.run(chosen); err != nil {
		log.Fatal(err)
	}
}

// run prints whatever could be measured, even after a failure or an interruption.
func (b bench) run(chosen []string) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if b.folder, err = os.MkdirTemp("", "bench-"); err != nil {
		return err
	}
	var rows []row
	for _, j := range jobs {
		if slices.Contains(chosen, j.name) && ctx.Err() == nil {
			log.Print("measuring ", j.name)
			measured, failure := j.measure(ctx, b)
			if rows = append(rows, measured...); failure != nil {
				err = errors.Join(err, fmt.Errorf("%s: %w", j.name, failure))
			}
		}
	}
	fmt.Printf("%s/%s, %d cores, %s. Wall time from file to file; 16-bit stereo WAV at 44.1 kHz.\n\n%s",
		runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), table(rows))
	return errors.Join(err, ctx.Err(), os.RemoveAll(b.folder))
}
