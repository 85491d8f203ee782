package rigctlsim_test

import (
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa/rigctl/rigctlsim"
)

func Example() {
	radio := rigctlsim.New(rigctlsim.Config{})
	radio.OnRF(func(s rigctlsim.State) { fmt.Println(s.RF, s.Frequency) })
	radio.SetSplit(7074 * shack.KHz)
	radio.SetPTT(true)
	radio.SetPTT(false)
	// Output:
	// true 7.074 MHz
	// false 7.074 MHz
}
