package elecraftsim_test

import (
	"fmt"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/elecraft/elecraftsim"
)

func Example() {
	amp := elecraftsim.NewKPA500(elecraftsim.Config{Operate: true})
	amp.SetKeyLine(true)
	for _, watts := range []float64{30, 100} {
		amp.SetDrive(watts, 14074*shack.KHz)
		s := amp.State()
		fmt.Printf("%v W out, operate %v, fault %d\n", s.ForwardWatts, s.Operate, s.Fault)
	}
	// Output:
	// 510 W out, operate true, fault 0
	// 100 W out, operate false, fault 6
}
