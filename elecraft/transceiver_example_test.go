package elecraft_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft"
	"github.com/shackkit/shack/elecraft/elecraftsim"
)

func ExampleTransceiver() {
	sim := elecraftsim.NewTransceiver(elecraftsim.TransceiverConfig{}) // leave Open out for a real radio
	sim.SetSplit(7074 * shack.KHz)

	radio, err := elecraft.DialTransceiver(context.Background(), "/dev/ttyUSB0", elecraft.TransceiverConfig{Open: sim.Open})
	if err != nil {
		log.Fatal(err)
	}
	defer radio.Close()
	s := radio.State()
	fmt.Println("listens on", s.Frequency, "and transmits on", s.TXFrequency)
	// Output: listens on 14.074 MHz and transmits on 7.074 MHz
}
