package service_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
	"github.com/shackkit/shack/pgtg/service"
)

func bothLinked(s flexsim.State) bool {
	amp, _ := s.Amplifier()
	tuner, _ := s.Tuner()
	return amp.Linked && tuner.Linked
}

// workAStation changes band, transmits, tunes and presses SmartSDR's buttons.
func workAStation(t *testing.T, svc running, radio flex, amp, tuner *elecraftsim.Sim) {
	t.Helper()
	svc.awaitReady(t)
	testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Tuner.Connected })
	testenv.Await(t, radio.Watch, bothLinked)

	radio.SetSplit(f40)
	radio.SetPTT(true)
	radio.awaitRF(t, true)
	onAir := testenv.Await(t, svc.api.Watch, func(s pgtg.State) bool { return s.Transmitting && s.Readings[pgtg.AmpForward].Value > 300 })
	assert.Equal(t, f40, onAir.Frequency)
	assert.Len(t, onAir.Meters, 5)
	assert.Equal(t, f40, tuner.State().Frequency)
	testenv.Await(t, radio.Watch, func(s flexsim.State) bool {
		shown, _ := s.Amplifier()
		dBm, _ := shown.Meter("FWD")
		return dBm > 54
	})
	assert.ErrorContains(t, svc.api.DeviceCommand(t.Context(), onAir.Devices[0].ID, "^BN05;"), "refused while transmitting")
	radio.SetPTT(false)
	testenv.Await(t, amp.Watch, func(s elecraftsim.State) bool { return !s.Keyed })
	testenv.Await(t, svc.api.Watch, func(s pgtg.State) bool { return !s.Transmitting && s.Readings[pgtg.AmpForward].Value == 0 })

	require.NoError(t, radio.Autotune())
	radio.awaitRF(t, true)
	radio.awaitRF(t, false)
	testenv.Await(t, svc.Watch, func(s service.State) bool { return !s.Station.Tuning && s.Station.Amplifier.Operate })
	assert.False(t, tuner.State().Tuning)
	assert.Less(t, tuner.State().SWR, 1.3)

	require.NoError(t, radio.SetTunerBypass(true))
	testenv.Await(t, tuner.Watch, func(s elecraftsim.State) bool { return s.Bypassed })
	require.NoError(t, radio.SetAmplifierOperate(false))
	testenv.Await(t, amp.Watch, func(s elecraftsim.State) bool { return !s.Operate })
}

func TestAFlexDrivesAKPA1500(t *testing.T) {
	for name, serve := range map[string]func(*testing.T, *elecraftsim.Sim) string{
		"TCP":    func(t *testing.T, amp *elecraftsim.Sim) string { t.Helper(); return testenv.Serve(t, amp.Serve) },
		"serial": func(t *testing.T, amp *elecraftsim.Sim) string { t.Helper(); return testenv.ServePTY(t, amp.ServeConn) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			radio, amp := newFlex(t), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
			radio.feed(t, amp)
			radio.judge(t, amp, func() bool { return amp.State().SoftwareKey })
			svc := start(t, `"radios": [%s], "devices": [{"type": "kpa1500", "address": %q}]`, radio.entry, serve(t, amp))
			workAStation(t, svc, radio, amp, amp)
		})
	}
}

func TestAFlexDrivesAKPA500AndAKAT500(t *testing.T) {
	t.Parallel()
	radio, relays := newFlex(t), pigpiosim.New(pigpiosim.Config{})
	amp, tuner := elecraftsim.NewKPA500(elecraftsim.Config{Operate: true}), elecraftsim.NewKAT500(elecraftsim.Config{})
	radio.feed(t, amp, tuner)
	radio.judge(t, amp, func() bool { return relays.State().Outputs["output2"] })
	follow(t, relays.Watch, func(s pigpiosim.State) { amp.SetKeyLine(s.Outputs["output2"]) })
	svc := start(t, `"radios": [%s], "devices": [
		{"type": "kpa500", "address": %q, "key": "pigpio:%s/output2"},
		{"type": "kat500", "address": %q}]`,
		radio.entry, testenv.ServePTY(t, amp.ServeConn), testenv.Serve(t, relays.Serve), testenv.Serve(t, tuner.Serve))
	workAStation(t, svc, radio, amp, tuner)
}

// startKPA1500 returns a ready station of a FlexRadio and a KPA1500.
func startKPA1500(tb testing.TB) (running, flex, *elecraftsim.Sim) {
	tb.Helper()
	radio, amp := newFlex(tb), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
	svc := start(tb, `"radios": [%s], "devices": [{"type": "kpa1500", "address": %q}]`, radio.entry, testenv.Serve(tb, amp.Serve))
	svc.awaitReady(tb)
	return svc, radio, amp
}

func TestAFaultCutsRFAndIsNamed(t *testing.T) {
	t.Parallel()
	svc, radio, amp := startKPA1500(t)
	radio.SetPTT(true)
	radio.awaitRF(t, true)
	amp.SetFault(0x90)
	radio.awaitRF(t, false)
	fault := testenv.Await(t, svc.Watch, func(s service.State) bool { return s.Station.Amplifier.Fault != "" }).Station.Amplifier.Fault
	testenv.Await(t, radio.Watch, hasToast(fault))
	testenv.Await(t, svc.api.Watch, func(s pgtg.State) bool { return string(s.Devices[0].Extra["FaultDesc"]) == `"`+fault+`"` })
}

func TestNoClientCanKeyOrHalfApplyACommand(t *testing.T) {
	t.Parallel()
	svc, _, amp := startKPA1500(t)
	for command, name := range map[string]string{"^TX15;": "TX", "^OS0;^TX15;": "TX", "^FL;": "FL"} {
		assert.ErrorIs(t, svc.api.DeviceCommand(t.Context(), pgtg.KPA1500ID, command), pgtg.ReadOnlyError{Command: name})
	}
	assert.ErrorIs(t, svc.api.DeviceCommand(t.Context(), pgtg.KAT500ID, "AN1;"), pgtg.ErrNotFound)
	assert.True(t, amp.State().Operate)
	assert.False(t, amp.State().Keyed)
}

func TestAnAbsentDeviceIsReportedAndHoldsNothingUp(t *testing.T) {
	t.Parallel()
	radio := newFlex(t)
	svc := start(t, `"radios": [%s], "devices": [{"type": "kpa500", "address": %q}]`, radio.entry, t.TempDir()+"/ttyUSB0")
	svc.awaitBridge(t, pgtg.Running)
	testenv.Await(t, svc.api.Watch, func(s pgtg.State) bool {
		return len(s.Devices) == 1 && string(s.Devices[0].Extra["connected"]) == "false"
	})
	assert.ErrorIs(t, svc.api.DeviceCommand(t.Context(), pgtg.KPA500ID, "^OS1;"), shack.ErrNotConnected)
	radio.SetPTT(true)
	radio.awaitRF(t, true)
}
