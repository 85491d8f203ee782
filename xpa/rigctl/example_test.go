package rigctl_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa/rigctl"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

func Example() {
	sim := rigctlsim.New(rigctlsim.Config{}) // leave Open out for a real rigctld
	sim.SetSplit(7074 * shack.KHz)

	radio, err := rigctl.Dial(context.Background(), "localhost", rigctl.Config{Open: sim.Open})
	if err != nil {
		log.Fatal(err)
	}
	defer radio.Close()
	s := radio.State()
	fmt.Println("listens on", s.Frequency, "and transmits on", s.TXFrequency)
	// Output: listens on 14.074 MHz and transmits on 7.074 MHz
}
