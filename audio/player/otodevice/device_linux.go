package otodevice

// #cgo pkg-config: alsa
// #include <alsa/asoundlib.h>
import "C"

import (
	"fmt"
	"sync"
	"time"
	"unsafe"

	"burnish/audio/player"
)

const (
	driverBuffer = 100 * time.Millisecond // the delay of every change
	period       = driverBuffer / 4       // as snd_pcm_set_params divides it
)

func alsaError(call string, code C.int) error {
	return fmt.Errorf("ALSA's %s: %s", call, C.GoString(C.snd_strerror(code)))
}

func open() (player.Device, error) {
	type outcome struct {
		pcm *C.snd_pcm_t
		err error
	}
	opened := make(chan outcome, 1)
	go func() {
		pcm, err := openAny()
		opened <- outcome{pcm, err}
	}()
	select {
	case o := <-opened:
		if o.err != nil {
			return nil, o.err
		}
		return &device{pcm: o.pcm}, nil
	case <-time.After(openTimeout):
		go func() {
			if late := <-opened; late.err == nil {
				C.snd_pcm_close(late.pcm)
			}
		}()
		return nil, errNoAnswer
	}
}

// openAny opens the default output, or else the first that works. Its error is the default's.
func openAny() (*C.snd_pcm_t, error) {
	pcm, err := openNamed("default")
	if err == nil {
		return pcm, nil
	}
	for _, name := range append([]string{"plug:default"}, otherOutputs()...) {
		if pcm, failure := openNamed(name); failure == nil {
			return pcm, nil
		}
	}
	return nil, err
}

func openNamed(name string) (pcm *C.snd_pcm_t, err error) {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	if code := C.snd_pcm_open(&pcm, text, C.SND_PCM_STREAM_PLAYBACK, 0); code < 0 {
		return nil, alsaError("snd_pcm_open", code)
	}
	const mayResample = 1
	if code := C.snd_pcm_set_params(pcm, C.SND_PCM_FORMAT_FLOAT, C.SND_PCM_ACCESS_RW_INTERLEAVED,
		player.DeviceChannels, player.DeviceRateHz, mayResample, C.uint(driverBuffer.Microseconds())); code < 0 {
		C.snd_pcm_close(pcm)
		return nil, alsaError("snd_pcm_set_params", code)
	}
	return pcm, nil
}

func otherOutputs() (names []string) {
	const everyCard = -1
	kind := C.CString("pcm")
	defer C.free(unsafe.Pointer(kind))
	var hints *unsafe.Pointer
	if C.snd_device_name_hint(everyCard, kind, &hints) < 0 {
		return nil
	}
	defer C.snd_device_name_free_hint(hints)
	for hint := hints; *hint != nil; hint = (*unsafe.Pointer)(unsafe.Add(unsafe.Pointer(hint), unsafe.Sizeof(*hint))) {
		if name := hintField(*hint, "NAME"); name != "" && name != "null" && name != "default" && hintField(*hint, "IOID") != "Input" {
			names = append(names, name)
		}
	}
	return names
}

func hintField(hint unsafe.Pointer, field string) string {
	id := C.CString(field)
	defer C.free(unsafe.Pointer(id))
	value := C.snd_device_name_get_hint(hint, id)
	defer C.free(unsafe.Pointer(value))
	return C.GoString(value)
}

type device struct {
	mu       sync.Mutex
	pcm      *C.snd_pcm_t // nil once the feeding goroutine has taken it, or it is closed
	closed   bool
	err      error
	heard    int // as of heardAt
	heardAt  time.Time
	reported int // by Heard, which never steps back
}

func (d *device) Start(fill func([]float32)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.pcm != nil {
		go d.feed(d.pcm, fill)
		d.pcm = nil
	}
}

// feed writes a period at a time, and the driver's full buffer paces it.
func (d *device) feed(pcm *C.snd_pcm_t, fill func([]float32)) {
	defer C.snd_pcm_close(pcm)
	samples := make([]float32, frames(period)*player.DeviceChannels)
	for given, going := 0, true; going; {
		clear(samples)
		fill(samples)
		err := write(pcm, samples)
		given += frames(period)
		var delay C.snd_pcm_sframes_t
		if C.snd_pcm_delay(pcm, &delay) < 0 { // it has run dry
			delay = 0
		}

		d.mu.Lock()
		d.heard, d.heardAt, d.err = given-max(int(delay), 0), time.Now(), err
		going = err == nil && !d.closed
		d.mu.Unlock()
	}
}

// write goes on after the driver has run dry, or the computer has slept.
func write(pcm *C.snd_pcm_t, samples []float32) error {
	for len(samples) > 0 {
		const quietly = 1
		if n := C.snd_pcm_writei(pcm, unsafe.Pointer(&samples[0]), C.snd_pcm_uframes_t(len(samples)/player.DeviceChannels)); n >= 0 {
			samples = samples[n*player.DeviceChannels:]
		} else if code := C.snd_pcm_recover(pcm, C.int(n), quietly); code < 0 {
			return stopped(alsaError("snd_pcm_writei", code))
		}
	}
	return nil
}

// Heard runs on between writes, so that a playhead moves evenly.
func (d *device) Heard() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.heardAt.IsZero() {
		d.reported = max(d.reported, d.heard+frames(min(time.Since(d.heardAt), period)))
	}
	return d.reported
}

func (d *device) Err() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.err
}

func (d *device) Close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed = true; d.pcm != nil {
		C.snd_pcm_close(d.pcm)
		d.pcm = nil
	}
}
