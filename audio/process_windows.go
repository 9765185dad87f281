package audio

import (
	"syscall"

	"golang.org/x/sys/windows"
)

// unseen keeps ffmpeg from opening a console in front of the window.
var unseen = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW}
