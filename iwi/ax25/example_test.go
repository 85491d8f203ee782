package ax25_test

import (
	"fmt"
	"log"

	"github.com/shackkit/shack/iwi/ax25"
)

func Example() {
	frame, err := ax25.Parse("N0CALL-7>APZ001,WIDE1-1:>hello")
	if err != nil {
		log.Fatal(err)
	}
	data, err := frame.Encode()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%X, FCS %04X\n", data, ax25.FCS(data))

	heard, err := ax25.Decode(data)
	fmt.Println(heard.Source, string(heard.Info), err)
	// Output:
	// 82A0B4606062E09C60868298986EAE92888A62406303F03E68656C6C6F, FCS E3B1
	// N0CALL-7 >hello <nil>
}
