package hardrock_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/xpa/hardrock"
	"github.com/shackkit/shack/xpa/hardrock/hardrocksim"
)

func Example() {
	ctx := context.Background()
	sim := hardrocksim.New(hardrocksim.Config{})
	amp, err := hardrock.Dial(ctx, "/dev/ttyUSB0", hardrock.Config{Open: sim.Open})
	if err != nil {
		log.Fatal(err)
	}
	defer amp.Close()
	if err := amp.Follow(ctx, shack.Band20m, 14074*shack.KHz); err != nil {
		fmt.Println(err)
	}
	s := amp.State()
	fmt.Println(s.Band, s.Keying, s.Celsius, s.Volts)
	// Output: 20m PTT 27 13.8
}
