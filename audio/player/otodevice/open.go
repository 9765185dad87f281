// Package otodevice is the player's edge to the platform's sound output: oto on
// Windows and macOS, and ALSA, through cgo, on Linux. oto allows one connection in
// the life of a process, which on Linux ends for good when a device is unplugged.
package otodevice

import (
	"fmt"
	"time"

	"burnish/audio/player"
)

const openTimeout = 5 * time.Second

var errNoAnswer = fmt.Errorf("the sound system did not answer within %v", openTimeout)

func frames(d time.Duration) int { return int(d.Seconds() * player.DeviceRateHz) }

// Open opens the default output, or says why there is no sound. It gives up
// after five seconds, so call it off the UI thread. After a failure, or when a
// device has stopped, it may be called again.
//
// The driver is fed from ordinary goroutines, and Go gives those no priority.
// Sound breaks up once busy goroutines fill GOMAXPROCS, so a program that
// renders while it plays must set that well above its number of workers. The
// operating system then shares out the cores, and it wakes sleepers promptly.
func Open() (player.Device, error) {
	d, err := open()
	if err != nil {
		return nil, fmt.Errorf("no sound device could be opened: %w", err)
	}
	return d, nil
}

func stopped(cause error) error { return fmt.Errorf("the sound device stopped: %w", cause) }
