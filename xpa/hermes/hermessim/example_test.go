package hermessim_test

import (
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa/hermes/hermessim"
)

func Example() {
	radio := hermessim.New(hermessim.Config{})
	radio.OnRF(func(s hermessim.State) { fmt.Println(s.RF, s.Frequency) })
	radio.SetSplit(7074 * shack.KHz)
	radio.SetPTT(true)
	radio.SetPTT(false)
	// Output:
	// true 7.074 MHz
	// false 7.074 MHz
}
