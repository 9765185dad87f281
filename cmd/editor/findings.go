package main

import (
	"fmt"
	"strings"

	"burnish/project"
)

type findingReport struct {
	Module  string         `json:"module"`
	Advised bool           `json:"advised"`
	Verdict project.Advice `json:"verdict"`
	Reason  string         `json:"reason"`
	Faults  []faultReport  `json:"faults"`
}

type faultReport struct {
	Kind    string         `json:"kind"`
	Verdict project.Advice `json:"verdict"`
	Text    string         `json:"text"`
	Doubt   string         `json:"doubt"`
	Regions []string       `json:"regions"`
	LowHz   *figure        `json:"low_hz"`
	HighHz  *figure        `json:"high_hz"`
	Channel *int           `json:"channel"` // from 0, as everywhere in the JSON
	Flags   []string       `json:"flags"`   // that make repair mend it, if it is only possible

	line string
}

func reportFindings(findings []project.Finding) []findingReport {
	reports := []findingReport{}
	for _, f := range findings {
		report := findingReport{f.Module, f.Advised, f.Verdict, f.Reason, []faultReport{}}
		for _, fault := range f.Faults() {
			report.Faults = append(report.Faults, reportFault(f.Module, fault))
		}
		reports = append(reports, report)
	}
	return reports
}

func reportFault(module string, f project.Fault) faultReport {
	r := faultReport{Kind: f.Kind, Verdict: f.Verdict, Text: f.Text, Doubt: f.Doubt, Regions: []string{}, Flags: []string{}, line: f.String()}
	for _, region := range f.Regions {
		r.Regions = append(r.Regions, region.String())
	}
	if f.HighHz > 0 {
		r.LowHz, r.HighHz = new(figure(f.LowHz)), new(figure(f.HighHz))
	}
	if f.Channel > 0 {
		r.Channel = new(f.Channel - 1)
	}
	if f.Verdict == project.Possible && !f.Incurable {
		if r.Flags = []string{"--modules", "auto," + module}; f.Setting != "" {
			r.Flags = append(r.Flags, "--set", f.Setting)
		}
	}
	return r
}

// write adds a line for each fault, and under a possible one the flags that would repair it.
// say puts a verdict into words.
func (f findingReport) write(b *strings.Builder, say func(project.Advice) string) {
	const row = "  %-9s %-8s  %s\n"
	if len(f.Faults) == 0 {
		fmt.Fprintf(b, row, f.Module, say(f.Verdict), f.Reason)
	}
	for _, fault := range f.Faults {
		fmt.Fprintf(b, row, f.Module, say(fault.Verdict), fault.line)
		if len(fault.Flags) > 0 {
			fmt.Fprintf(b, row, "", "", "to repair it: "+strings.Join(fault.Flags, " "))
		}
	}
}
