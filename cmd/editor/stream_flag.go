package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"
)

// A streamFlag is the number of an audio stream, from 1, or 0 if none was chosen.
type streamFlag int

func (f *streamFlag) register(cmd *cobra.Command) {
	cmd.Flags().Var(f, "stream", "read the audio stream with this `number`, from 1 (default: the project's, or the file's default one)")
}

func (f *streamFlag) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return errors.New("audio streams count from 1")
	}
	*f = streamFlag(n)
	return nil
}

func (f *streamFlag) String() string { return strconv.Itoa(int(*f)) }
func (f *streamFlag) Type() string   { return "int" }
