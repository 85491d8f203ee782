package shack_test

import (
	"errors"
	"fmt"

	"github.com/shackkit/shack"
)

func Example() {
	f := 14074 * shack.KHz
	low, high := f.Band().Edges()
	fmt.Printf("%v is on %v, which spans %v to %v\n", f, f.Band(), low, high)
	// Output: 14.074 MHz is on 20m, which spans 14.000 MHz to 14.350 MHz
}

func ExampleParseFrequency() {
	fmt.Println(shack.ParseFrequency("7074 kHz", shack.MHz))

	_, err := shack.ParseFrequency("14,236", shack.MHz)
	fmt.Println(errors.Is(err, shack.ErrInvalid))
	// Output:
	// 7.074 MHz <nil>
	// true
}

func ExampleBandSet() {
	amplifier := shack.BandRange(shack.Band160m, shack.Band6m)
	antenna := shack.BandsOf(shack.Band2m, shack.Band6m, shack.Band10m)
	fmt.Println(amplifier & antenna)
	// Output: 10m, 6m
}

func ExampleParseMode() {
	fmt.Println(shack.ParseMode("PKTUSB"), shack.ParseMode("digu"), shack.ParseMode("sam"))
	// Output: DIGU DIGU SAM
}
