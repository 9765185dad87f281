package panels

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"burnish/dsp/eq"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

func equalizer(s *workspace.Scope) declaration {
	book := &pages{scope: s, all: []page{
		{"Tone", []string{"eq.boom", "eq.warmth", "eq.brightness"}},
		{"Disc", []string{"eq.curve", "eq.turnover_hz", "eq.rolloff_db", "eq.preamp"}},
		{"Cuts", []string{"eq.low_cut_hz", "eq.low_cut_slope", "eq.high_cut_hz", "eq.high_cut_slope"}},
	}}
	const tonePage, cutsPage = 0, 2
	handles := []eqHandle{ // a shelf has half its gain at its corner
		toneHandle("B", "eq.boom", tonePage, 60, 6.5), toneHandle("W", "eq.warmth", tonePage, 300, 10), toneHandle("Br", "eq.brightness", tonePage, 9000, 4),
		cutHandle(s, "L", "low", cutsPage), cutHandle(s, "H", "high", cutsPage),
	}
	for i := range len(eq.Settings{}.Bands) {
		key := fmt.Sprintf("eq.band%d_", i+1)
		handles = append(handles, bandHandle(i+1, key, len(book.all)))
		book.all = append(book.all, page{fmt.Sprint(i + 1), []string{key + "shape", key + "hz", key + "db", key + "q"}})
	}
	adjust := func(h eqHandle, done bool, change func(*workspace.Edit)) {
		book.turnTo(h.page)
		s.Adjust("EQ: "+h.name, done, func(e *workspace.Edit) {
			before := e.Recipe().EQ()
			if change(e); e.Recipe().EQ() != before {
				e.Switch(project.On)
			}
		})
	}
	return declaration{
		pages:   book,
		summary: func() string { return "Drag a handle. The wheel over one sets its width or slope." },
		plot: func(p *paint.Palette) chart.Chart {
			ch := responseChart(s.Source(), s.Recipe().EQ(), p)
			for _, h := range handles {
				hz, db := h.place(s.Recipe())
				ch.Knobs = append(ch.Knobs, chart.Knob{X: min(max(hz, ch.X.Min), ch.X.Max), Y: db, Label: h.label, Ink: p.Accent, Lit: h.page == book.open})
			}
			return ch
		},
		knobs: controls.KnobEvents{
			OnChoose: func(i int) { book.turnTo(handles[i].page) },
			OnMove: func(i int, hz, db float64, done bool) {
				adjust(handles[i], done, func(e *workspace.Edit) { handles[i].move(e, hz, db) })
			},
			OnWheel: func(i int, up bool) {
				if h := handles[i]; h.wheel != nil {
					adjust(h, true, func(e *workspace.Edit) { h.wheel(e, up) })
				}
			},
		},
		standsFor: func(key string) float64 {
			settings := s.Recipe().EQ()
			curve := settings.Curve
			if s.Recipe().Get("eq.curve").Word == "inverse-riaa" {
				curve = settings.Undo
			}
			switch key {
			case "eq.turnover_hz":
				return cmp.Or(curve.TurnoverHz, math.NaN())
			case "eq.rolloff_db":
				return curve.RolloffDB()
			}
			return math.NaN()
		},
	}
}

func responseChart(source workspace.Source, settings eq.Settings, p *paint.Palette) chart.Chart {
	ch := chart.Chart{X: frequencyAxis(source), Y: chart.Axis{Min: -22, Max: 22, Title: "Gain (dB)"}}
	if behind := spectrumChart(source, p); behind.Series != nil {
		// The spectrum has no scale of its own here: it shows where the sound lies.
		spectrum := behind.Series[0]
		for i, db := range spectrum.Y {
			spectrum.Y[i] = ch.Y.Value(behind.Y.Share(db))
		}
		spectrum.Ink = paint.Fade(p.Input, 0.25)
		ch.Series = append(ch.Series, spectrum)
	}
	gainDB := func(hz float64) float64 { return max(eq.ResponseDB(source.Rate, settings, hz), 2*ch.Y.Min) }
	response := trace("Response", ch.X, gainDB)
	for _, b := range settings.Bands { // a narrow one would fall between the points
		if i, _ := slices.BinarySearch(response.X, b.Hz); 0 < i && i < len(response.X) {
			response.X[i], response.Y[i] = b.Hz, gainDB(b.Hz)
			response.X, response.Y = slices.Delete(response.X, i-1, i), slices.Delete(response.Y, i-1, i) // it may share the pixel
		}
	}
	response.Ink = p.Accent
	ch.Series = append(ch.Series, response)
	return ch
}

// An eqHandle is a knob on the response, with the settings behind it.
type eqHandle struct {
	label, name string
	page        int
	place       func(project.Recipe) (hz, db float64)
	move        func(e *workspace.Edit, hz, db float64)
	wheel       func(e *workspace.Edit, up bool) // may be nil
}

// eqSetting returns a setting whose key is written in this file, where an unknown one is a bug.
func eqSetting(key string) *project.Setting {
	s, err := project.FindSetting(key)
	if err != nil {
		panic(err)
	}
	return s
}

func setNearest(e *workspace.Edit, key string, n float64) {
	e.Set(key, project.Value{Number: controls.Snap(eqSetting(key).Range, n)})
}

// toneHandle moves only up and down, by fullDB for the control's whole turn.
func toneHandle(label, key string, page int, hz, fullDB float64) eqHandle {
	stepDB := fullDB / eqSetting(key).Range.Max
	return eqHandle{
		label: label, name: eqSetting(key).Label, page: page,
		place: func(r project.Recipe) (float64, float64) { return hz, stepDB * r.Get(key).Number },
		move:  func(e *workspace.Edit, _, db float64) { setNearest(e, key, db/stepDB) },
	}
}

// cutHandle rests at its end of the plot while the cut is off, and switches it off when dragged back there.
func cutHandle(s *workspace.Scope, label, side string, page int) eqHandle {
	key, slope := "eq."+side+"_cut_hz", eqSetting("eq."+side+"_cut_slope")
	restHz := func() float64 {
		if side == "low" {
			return frequencyAxis(s.Source()).Min
		}
		return frequencyAxis(s.Source()).Max
	}
	return eqHandle{
		label: label, name: eqSetting(key).Label, page: page,
		place: func(r project.Recipe) (float64, float64) {
			if v := r.Get(key); v.Word == "" {
				return v.Number, -3
			}
			return restHz(), 0
		},
		move: func(e *workspace.Edit, hz, _ float64) {
			if setNearest(e, key, hz); math.Abs(hz/restHz()-1) < 1e-3 {
				e.Set(key, e.Recipe().Default(key))
			}
		},
		wheel: func(e *workspace.Edit, up bool) {
			i := slices.IndexFunc(slope.Choices, func(c project.Choice) bool { return c.Word == e.Recipe().Get(slope.Key).Word })
			if i--; up {
				i += 2
			}
			e.Parse(slope.Key, slope.Choices[min(max(i, 0), len(slope.Choices)-1)].Word)
		},
	}
}

// bandHandle moves only sideways while the band is a notch.
func bandHandle(n int, key string, page int) eqHandle {
	const notchDB, qPerClick = -15, 1.25
	notch := func(r project.Recipe) bool { return r.Get(key+"shape").Word == "notch" }
	return eqHandle{
		label: fmt.Sprint(n), name: fmt.Sprint("Band ", n), page: page,
		place: func(r project.Recipe) (float64, float64) {
			if notch(r) {
				return r.Get(key + "hz").Number, notchDB
			}
			return r.Get(key + "hz").Number, r.Get(key + "db").Number
		},
		move: func(e *workspace.Edit, hz, db float64) {
			if setNearest(e, key+"hz", hz); !notch(e.Recipe()) {
				setNearest(e, key+"db", db)
			}
		},
		wheel: func(e *workspace.Edit, up bool) {
			q := e.Recipe().Get(key+"q").Number / qPerClick
			if up {
				q *= qPerClick * qPerClick
			}
			setNearest(e, key+"q", q)
		},
	}
}
