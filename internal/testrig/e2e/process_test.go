//go:build e2e && linux

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// A process runs beside a test, and ends with it at the latest.
type process struct {
	cmd      *exec.Cmd
	log      string        // the file that takes its messages
	ended    chan struct{} // closed once err is set
	err      error
	expected bool // its end is no failure
}

// command returns a command that sees this desktop and nothing of the user's.
func (d *desktop) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = d.home, d.env
	// No cleanup runs when the test binary times out or is killed.
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd
}

func (d *desktop) start(cmd *exec.Cmd) *process {
	d.t.Helper()
	name := filepath.Base(cmd.Path)
	log, err := os.CreateTemp(d.home, name+"-*.log")
	must(d.t, err)
	cmd.Stderr = log
	must(d.t, cmd.Start())
	must(d.t, log.Close())
	p := &process{cmd: cmd, log: log.Name(), ended: make(chan struct{})}
	go func() {
		p.err = cmd.Wait()
		close(p.ended)
	}()
	d.processes = append(d.processes, p)
	d.t.Cleanup(func() {
		if !p.stop(syscall.SIGTERM) {
			d.t.Errorf("%s hung on SIGTERM", name)
			p.stop(syscall.SIGQUIT) // a Go program prints its stacks
			p.stop(syscall.SIGKILL)
		}
		if printed, _ := os.ReadFile(p.log); d.t.Failed() && len(printed) > 0 {
			d.t.Logf("%s printed:\n%s", name, printed)
		}
	})
	return p
}

// stop sends a signal, and reports whether the process ended.
func (p *process) stop(signal syscall.Signal) bool {
	p.expected = true
	_ = p.cmd.Process.Signal(signal) // it may have ended already
	select {
	case <-p.ended:
		return true
	case <-time.After(patience):
		return false
	}
}

func (p *process) running() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

// procNumber returns a field of one of the process's files in /proc, counted
// from 0 after a marker.
func (p *process) procNumber(file, marker string, field int) (int, error) {
	path := fmt.Sprintf("/proc/%d/%s", p.cmd.Process.Pid, file)
	text, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(text), marker)
	if fields := strings.Fields(rest); field < len(fields) {
		return strconv.Atoi(fields[field])
	}
	return 0, fmt.Errorf("%s has no field %d after %q", path, field, marker)
}

func (p *process) peakResidentBytes() (int, error) {
	kibibytes, err := p.procNumber("status", "VmHWM:", 0)
	return kibibytes << 10, err
}

// cpuTime returns the user and system time of all threads so far.
func (p *process) cpuTime() (total time.Duration, _ error) {
	const utime, stime, tick = 11, 12, 10 * time.Millisecond // see proc_pid_stat(5)
	for _, field := range []int{utime, stime} {
		ticks, err := p.procNumber("stat", ") ", field)
		if err != nil {
			return 0, err
		}
		total += time.Duration(ticks) * tick
	}
	return total, nil
}
