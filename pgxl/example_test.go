package pgxl_test

import (
	"context"
	"fmt"
	"log"
	"strconv"

	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/pgxl/pgxlsim"
)

func ExampleDialAmplifier() {
	ctx := context.Background()
	sim := pgxlsim.NewAmplifier(pgxlsim.Config{})
	amp, err := pgxl.DialAmplifier(ctx, "pgxl.lan", pgxl.Config{Open: sim.Open}) // without Open it dials
	if err != nil {
		log.Fatal(err)
	}
	err = amp.SetOperate(ctx, false)
	state := amp.State()
	fmt.Println(state.Status, state.MainsVolts, err, amp.Close())
	// Output: STANDBY 240 <nil> <nil>
}

func ExampleParseLine() {
	line, err := pgxl.ParseLine("R12|0|state=TRANSMIT_A fwd=60.8 swr=-17.7\n")
	if err != nil {
		log.Fatal(err)
	}
	for key, value := range line.Fields() {
		number, _ := strconv.ParseFloat(value, 64)
		switch key {
		case "fwd":
			fmt.Printf("%.0f W\n", pgxl.Watts(number))
		case "swr":
			fmt.Printf("SWR %.1f\n", pgxl.SWR(number))
		}
	}
	// Output:
	// 1202 W
	// SWR 1.3
}

func ExampleParseAnnouncement() {
	found, err := pgxl.ParseAnnouncement([]byte("TunerGenius ip=192.0.2.7 v=1.2.17 serial=1-1 nickname=Loft_tuner"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(found.Nickname, found.IP, found.Model.Port())
	// Output: Loft tuner 192.0.2.7 9010
}
