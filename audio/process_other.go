//go:build !windows

package audio

import "syscall"

var unseen *syscall.SysProcAttr
