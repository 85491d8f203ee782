package smartsdr_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/flexemu/smartsdr"
)

func Example() {
	sim := flexsim.New(flexsim.Config{})
	sim.SetSplit(14195 * shack.KHz)
	sim.SetXIT(500 * shack.Hz)

	// For a real radio leave Open out, and give its address or none.
	radio, err := smartsdr.Dial(context.Background(), "flex.lan", smartsdr.Config{Open: sim.Open})
	if err != nil {
		log.Fatal(err)
	}
	defer radio.Close()

	s := radio.State()
	fmt.Println(s.Info.Model, "listens on", s.Slices[0].Frequency, "and transmits on", s.Frequency)
	// Output: FLEX-6600 listens on 14.074 MHz and transmits on 14.1955 MHz
}

// With an interlock the radio holds its RF back until the amplifier is keyed.
func ExampleClient_SetReady() {
	ctx := context.Background()
	sim := flexsim.New(flexsim.Config{})
	radio, err := smartsdr.Dial(ctx, "flex.lan", smartsdr.Config{
		Open:      sim.Open,
		Interlock: &smartsdr.InterlockConfig{Name: "MyAmp"},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer radio.Close()

	sim.SetPTT(true)
	defer sim.SetPTT(false)
	answered := false
	for s, err := range radio.WatchRadio(ctx) {
		switch {
		case err != nil:
			log.Panic(err)
		case s.Phase == shack.Requesting && !answered:
			fmt.Println("key the amplifier on", s.Band)
			answered = radio.SetReady(ctx, true) == nil
		case s.Phase == shack.Transmitting:
			fmt.Println("on the air")
			return
		}
	}
	// Output:
	// key the amplifier on 20m
	// on the air
}

func ExampleParseObject() {
	line, err := smartsdr.ParseLine("S7F6B5B|slice 0 RF_frequency=14.074000 tx=1 \n")
	if err != nil {
		log.Fatal(err)
	}
	object, fields := smartsdr.ParseObject(line.Text)
	frequency, _ := fields.Get("RF_frequency")
	fmt.Println(line.Handle, "tuned", object, "to", frequency)
	// Output: 0x007F6B5B tuned slice 0 to 14.074000
}
