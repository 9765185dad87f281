// Package e2e tests the built program as a user meets it: in a real window,
// driven by keys, with what it plays recorded from the sound device.
//
//	go test -tags e2e -count 1 ./internal/testrig/e2e
//	go test -tags e2e -run '^$' -bench Window -benchtime 1x -timeout 0 ./internal/testrig/e2e
//
// It needs Linux with Xvfb, Mesa, xdotool, PulseAudio and ALSA's plug-in for it.
// Without the tools it skips, or fails if CI is "true". Each test has a display,
// a sound server and a home folder of its own. With -artifacts, a test that
// fails keeps a picture of the screen.
package e2e
