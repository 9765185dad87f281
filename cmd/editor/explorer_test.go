package main

import (
	"testing"

	"github.com/spf13/cobra"
)

// With this text set, a double click on the program or on a project prints it and ends.
func TestMayBeStartedFromExplorer(t *testing.T) {
	if cobra.MousetrapHelpText != "" {
		t.Error("cobra's mousetrap is armed")
	}
}
