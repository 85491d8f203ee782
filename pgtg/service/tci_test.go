package service_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
	"github.com/shackkit/shack/internal/testenv"
	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/tci/tcisim"
)

func TestP6AnAmplifierFollowsATCIRadio(t *testing.T) {
	for name, program := range map[string]tcisim.Program{"Thetis": tcisim.Thetis, "ExpertSDR": tcisim.ExpertSDR} {
		t.Run(name, func(t *testing.T) {
			radio, amp := tcisim.New(tcisim.Config{Program: program}), elecraftsim.NewKPA1500(elecraftsim.Config{Operate: true})
			svc := start(t, `"radios": [{"type": "tci", "address": "ws://%s"}], "devices": [{"type": "kpa1500", "address": %q}]`,
				testenv.Serve(t, radio.Serve), testenv.Serve(t, amp.Serve))
			svc.awaitReady(t)

			radio.SetSplit(f40)
			testenv.Await(t, amp.Watch, func(s elecraftsim.State) bool { return s.Band == shack.Band40m })
			radio.SetPTT(true)
			assert.Equal(t, f40, testenv.Await(t, svc.api.Watch, func(s pgtg.State) bool { return s.Transmitting }).Frequency)
			radio.SetPower(false)
			testenv.Await(t, svc.api.Watch, func(s pgtg.State) bool { return !s.Transmitting })
			svc.stop()
			assert.False(t, radio.State().Powered, "the service never switches the radio on")
		})
	}
}

func TestMistakesInATCIRadio(t *testing.T) {
	for keys, cause := range map[string]string{
		`"address": "/dev/ttyUSB0"`:  "ws://host:port",
		`"address": "http://thetis"`: "ws://host:port",
		`"baud": 9600`:               "baud",
	} {
		_, err := service.Load(writeFile(t, `{"radios": [{"type": "tci", `+keys+`}]}`))
		assert.ErrorContains(t, err, cause)
	}
	_, err := service.Load(writeFile(t, `{"radios": [{"type": "tci"}]}`))
	assert.NoError(t, err)
}
