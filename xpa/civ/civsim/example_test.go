package civsim_test

import (
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa/civ/civsim"
)

func Example() {
	radio := civsim.New(civsim.Config{})
	radio.OnRF(func(s civsim.State) { fmt.Println(s.RF, s.Frequency) })
	radio.SetSplit(7074 * shack.KHz)
	radio.SetPTT(true)
	radio.SetPTT(false)
	// Output:
	// true 7.074 MHz
	// false 7.074 MHz
}
