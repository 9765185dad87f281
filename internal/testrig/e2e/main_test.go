//go:build e2e && linux

package e2e

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

var givenBinary = flag.String("binary", "", "test the program at this absolute `path`, and build none")

// sharedFolder holds what is made once for all tests.
var sharedFolder string

func TestMain(m *testing.M) {
	var err error
	if sharedFolder, err = os.MkdirTemp("", "burnish-e2e-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer func() { _ = os.RemoveAll(sharedFolder) }() // the verdict is in already
	m.Run()
}

var build = sync.OnceValues(func() (string, error) {
	if *givenBinary != "" {
		return *givenBinary, nil
	}
	path := filepath.Join(sharedFolder, "burnish")
	if printed, err := exec.Command("go", "build", "-o", path, "burnish/cmd/editor").CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, printed)
	}
	return path, nil
})

// burnish returns the path of the program.
func burnish(t testing.TB) string {
	t.Helper()
	path, err := build()
	must(t, err)
	return path
}

func need(t testing.TB, tools ...string) {
	t.Helper()
	for _, tool := range tools {
		if _, err := exec.LookPath(tool); err != nil {
			stop := t.Skipf
			if os.Getenv("CI") == "true" {
				stop = t.Fatalf
			}
			stop("%s is missing: 'scripts/setup desktop' installs it", tool)
		}
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
