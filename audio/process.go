package audio

import (
	"context"
	"os/exec"
)

// toolCommand returns the command that runs ffmpeg or ffprobe.
func toolCommand(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.SysProcAttr = unseen
	return cmd
}
