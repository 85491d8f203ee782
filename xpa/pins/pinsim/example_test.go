package pinsim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/pins/pinsim"
)

func Example() {
	ctx := context.Background()
	hardware := pinsim.NewXPA125B()
	amp := xpa.NewXPA125B(hardware.Band, xpa.AmplifierConfig{})
	if err := amp.Follow(ctx, shack.Band20m, 0); err != nil {
		log.Fatal(err)
	}
	if err := hardware.Key.Set(ctx, true); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", hardware.State())

	// A station must never do this.
	if err := amp.Follow(ctx, shack.Band40m, 0); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", hardware.State())
	// Output:
	// {Millivolts:1380 Band:20m Keyed:true HotSwitches:0}
	// {Millivolts:920 Band:40m Keyed:true HotSwitches:1}
}
