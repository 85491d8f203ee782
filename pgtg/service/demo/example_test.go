package demo_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/pgtg/service/demo"
)

func ExampleRun() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	err := demo.Run(ctx, demo.Config{Observe: func(s service.State) {
		if ctx.Err() == nil && s.Station.Keyed && s.Station.Amplifier.ForwardWatts > 500 {
			fmt.Println(s.Bridge, "and on the air with the amplifier")
			stop()
		}
	}})
	if err != nil {
		log.Print(err)
	}
	// Output: Running and on the air with the amplifier
}
