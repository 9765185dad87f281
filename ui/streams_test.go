package ui

import (
	"os/exec"
	"strings"
	"testing"

	"burnish/project"
)

func TestChoosingAnAudioStream(t *testing.T) {
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("needs ffmpeg")
	}
	u := newUser(t)
	args := strings.Fields("-v error -f lavfi -i sine=d=1:r=8000 -f lavfi -i sine=d=2:r=8000 -map 0 -map 1 -c:a flac -metadata:s:a:1 title=Boom")
	u.must(exec.Command("ffmpeg", append(args, u.path("two.mkv"))...).Run())
	u.drop(u.path("two.mkv"))
	u.sees("File, Audio Stream")
	u.tap("OK")

	offered := u.streamCommands()
	if len(offered) != 2 || !offered[0].Checked() || !strings.Contains(offered[1].Label, "Boom") {
		t.Fatalf("the menu offers %+v", offered)
	}
	offered[1].Run()
	u.settle()
	if u.doc().Frames != 16000 || !u.streamCommands()[1].Checked() {
		t.Fatalf("got %d frames of stream %d", u.doc().Frames, u.doc().Stream)
	}
	u.menu("Save Project")
	u.tap("Save")
	saved, err := project.Load(u.path("two.burnish"))
	if u.must(err); saved.Stream != 2 {
		t.Errorf("the project names stream %d", saved.Stream)
	}
	u.menu("Close")
	if u.drop(u.path("two.burnish")); u.doc().Frames != 16000 {
		t.Errorf("the project opens %d frames", u.doc().Frames)
	}
}
