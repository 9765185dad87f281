// Package ui is Burnish's window, and the only package that knows Fyne.
//
// It only wires its internal packages together: the workspace, which holds all
// state, and the widgets that show it.
package ui

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"

	"burnish/assets"
	"burnish/audio/player/otodevice"
	_ "burnish/ui/internal/english" // must start before Fyne does
	"burnish/ui/internal/recovery"
	"burnish/ui/internal/syschooser"
)

// Options say what the window opens on.
type Options struct {
	Path    string // a recording or a project, or ""
	Demo    bool
	Version string
}

const (
	tickInterval = time.Second / 30 // paces the playhead and the meters
	exitPatience = 2 * time.Second
)

// Run shows the window until it is closed or ctx ends. It must be called on
// the main goroutine, as the last thing that the program does. It fails only
// if there is no display to use.
func Run(ctx context.Context, opts Options) (err error) {
	if runtime.GOOS != "darwin" && runtime.GOOS != "windows" && os.Getenv("DISPLAY") == "" && os.Getenv("WAYLAND_DISPLAY") == "" {
		return errors.New("there is no display to open a window on")
	}
	// A display that does not answer shows only as a panic of GLFW's.
	defer func() {
		if cause := recover(); strings.HasPrefix(fmt.Sprint(cause), "NotInitialized") {
			err = fmt.Errorf("the display %q cannot be opened", os.Getenv("DISPLAY"))
		} else if cause != nil {
			panic(cause)
		}
	}()
	// Go gives the goroutines that feed the sound device and draw no priority.
	// With threads to spare, the system wakes them promptly beside busy ones.
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(8 * (runtime.NumCPU() + 1))
	}
	// Each of those threads pools scratch buffers of its own, until a collection
	// drops them. The heap is mostly audio, so collecting often costs little.
	debug.SetGCPercent(15)
	icon := fyne.NewStaticResource("icon.png", assets.Icon)
	app.SetMetadata(fyne.AppMetadata{ID: "app.burnish.editor", Name: "Burnish", Icon: icon, Migrations: map[string]bool{"fyneDo": true}})
	a := app.NewWithID("app.burnish.editor")
	e := newEditor(a, host{do: fyne.Do, openDevice: otodevice.Open, choose: syschooser.Choose, folder: stateFolder(), version: opts.Version})
	shutDown := sync.OnceFunc(e.work.ShutDown)
	// Now and then Fyne 2.7 waits for ever at exit, for an event that it sent
	// to the main loop just as that ended.
	leaving := func() {
		time.AfterFunc(exitPatience, func() {
			shutDown()
			os.Exit(0)
		})
	}
	e.window.SetOnClosed(leaving)
	a.Lifecycle().SetOnStarted(func() {
		e.begin(opts)
		go e.keepTime()
	})
	defer context.AfterFunc(ctx, func() {
		fyne.Do(func() {
			leaving()
			a.Quit()
		})
	})()
	e.window.ShowAndRun()
	shutDown()
	return nil
}

// stateFolder holds recovery files and the demo.
func stateFolder() string {
	folder, err := os.UserConfigDir()
	if err != nil {
		folder = os.TempDir()
	}
	return filepath.Join(folder, "burnish")
}

// keepTime ticks until the window closes.
func (e *editor) keepTime() {
	ticks, beats := time.NewTicker(tickInterval), time.NewTicker(recovery.Heartbeat)
	defer ticks.Stop()
	defer beats.Stop()
	idle := make(chan struct{}, 1) // a slow display must not pile ticks up
	for {
		select {
		case <-e.work.Runner.Done():
			return
		case <-beats.C:
			e.work.Files.Heartbeat()
		case <-ticks.C:
			select {
			case idle <- struct{}{}:
				e.do(func() { e.tick(); <-idle })
			default:
			}
		}
	}
}
