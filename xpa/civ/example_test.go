package civ_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa/civ"
	"github.com/shackkit/shack/xpa/civ/civsim"
)

func Example() {
	sim := civsim.New(civsim.Config{}) // leave Open out for a real radio
	sim.SetSplit(7074 * shack.KHz)

	radio, err := civ.Dial(context.Background(), "/dev/ttyUSB0", civ.Config{Open: sim.Open})
	if err != nil {
		log.Fatal(err)
	}
	defer radio.Close()
	s := radio.State()
	fmt.Println("listens on", s.Frequency, "and transmits on", s.TXFrequency)
	// Output: listens on 14.074 MHz and transmits on 7.074 MHz
}
