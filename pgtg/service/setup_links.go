package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/shackkit/shack/internal/jsonc"
	"github.com/shackkit/shack/pgtg/service/internal/doctor"
	"github.com/shackkit/shack/pgtg/service/internal/setup"
)

// Test never shares a link with the station, as a serial port or a KPA1500 takes
// one client. Two names can mean one device, so unless the station can answer
// for the link itself, it is held while the doctor tries.
func (p *setupPage) Test(ctx context.Context, draft setup.Draft, entry setup.Entry) (findings []setup.Finding, _ error) {
	file, err := p.edit(draft)
	if err != nil {
		return nil, err
	}
	settings, entry, err := p.testable(file.settings, entry)
	if err != nil {
		return nil, err
	}
	if p.State().isLinkedTo(settings, entry) {
		return []setup.Finding{{Tone: setup.Good, Text: "The running station is connected to it"}}, nil
	}
	settings.WebSocketPort = 0 // it is taken, but not by a station that the doctor must spare
	tries := slices.DeleteFunc(planTries(ctx, settings, p.surroundings), func(try doctor.Try) bool { return !strings.HasPrefix(try.Setting, entry.Path()) })
	err = p.whileHeld(ctx, func() error {
		for i, v := range doctor.All(ctx, tries) {
			finding := setup.Finding{Tone: setup.Good, Text: fmt.Sprintf("OK: %s: %s", tries[i].What, v.Detail)}
			if v.Problem != "" {
				finding = setup.Finding{Tone: setup.Bad, Text: fmt.Sprintf("Failed: %s: %s", tries[i].What, v.Detail), Advice: v.Advice}
			}
			findings = append(findings, finding)
		}
		return ctx.Err()
	})
	return findings, err
}

// testable returns checked settings that hold an entry, and its place in them.
// While other entries are unfinished, it stands alone.
func (p *setupPage) testable(s Settings, entry setup.Entry) (Settings, setup.Entry, error) {
	alone := s
	alone.Radios, alone.Devices, alone.XPA, alone.FlexEmulator = nil, nil, nil, defaultFlexEmulator()
	switch i := entry.Index; {
	case entry.List == setup.Radios && i >= 0 && i < len(s.Radios):
		alone.Radios = s.Radios[i : i+1]
	case entry.List == setup.Devices && i >= 0 && i < len(s.Devices):
		alone.Devices = s.Devices[i : i+1]
	default:
		return s, entry, fmt.Errorf("the settings have no %s", entry.Path())
	}
	st, err := p.stationOf(s)
	if err == nil {
		return st.settings, entry, nil
	}
	if own, ok := errors.AsType[*jsonc.Error](err); ok && strings.HasPrefix(own.Path, entry.Path()) {
		return s, entry, err
	}
	first := setup.Entry{List: entry.List}
	if st, err = p.stationOf(alone); err != nil {
		if own, ok := errors.AsType[*jsonc.Error](err); ok {
			own.Path = strings.Replace(own.Path, first.Path(), entry.Path(), 1)
		}
		return s, entry, err
	}
	return st.settings, first, nil
}

// isLinkedTo reports whether the station has this very entry, and sees all of it connected.
func (s State) isLinkedTo(settings Settings, entry setup.Entry) bool {
	st, now := s.station, s.Station
	switch {
	case !s.live():
		return false
	case entry.List == setup.Radios:
		return st.settings.XPA == nil && now.Radio.Connected && setup.Same(st.settings.Radios[0], settings.Radios[entry.Index])
	}
	want := settings.Devices[entry.Index]
	is := func(d *device) bool { return d != nil && setup.Same(d.entry, want) }
	hasPin := strings.Contains(want.Key, ":")
	return is(st.amplifier) && now.Amplifier.Connected && !hasPin || st.tuner != st.amplifier && is(st.tuner) && now.Tuner.Connected
}

// Pair holds the station while the device reboots, and starts it with the serial number that was saved.
func (p *setupPage) Pair(ctx context.Context, confirmed bool, report func(string)) error {
	settings, cfg := p.State().station.settings, PairConfig{DryRun: !confirmed, Report: report, Drivers: p.drivers}
	if !confirmed {
		_, err := pair(ctx, settings, cfg, p.serial, "")
		return err
	}
	return p.whileHeld(ctx, func() error {
		settings, pairErr := pair(ctx, settings, cfg, p.serial, "")
		next, err := p.stationOf(settings)
		if err == nil {
			p.adopt(next)
		}
		return errors.Join(pairErr, err)
	})
}
