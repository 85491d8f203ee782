package flight_test

import (
	"fmt"
	"os"
	"strings"

	"github.com/shackkit/shack/pgtg/flight"
)

func ExampleReplay() {
	const recording = `{"format":"shack-flight","version":1,"program":"v1.0.0","saved":"2026-03-01T12:00:00Z","cause":"downloaded","events":3}
{"us":0,"radio":{"connected":true,"phase":"transmitting","band":"20m"},"key":{"keyed":true}}
{"us":2000000,"radio":{"error":"EOF"}}
{"us":6500000,"key":{}}`
	fmt.Println(flight.Replay(os.Stdout, strings.NewReader(recording)))
	// Output:
	// Recorded by v1.0.0 and saved 2026-03-01 12:00:00 UTC
	// Cause: downloaded
	//
	//      seconds
	//        0.000  radio      transmitting, 20m
	//        0.000  key        keyed
	//        2.000  radio      not connected: EOF
	//        2.000  BROKEN     rule 3, the amplifier stayed keyed after RF had ended or the radio was lost
	//        6.500  key        unkeyed
	//        6.500  saved
	//
	// Broken at 2.000 s for 4.5s: rule 3, the amplifier stayed keyed after RF had ended or the radio was lost.
	// a safety rule was broken
}
