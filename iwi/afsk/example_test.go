package afsk_test

import (
	"fmt"
	"log"
	"slices"
	"time"

	"github.com/shackkit/shack/iwi/afsk"
	"github.com/shackkit/shack/iwi/ax25"
)

func Example() {
	data, err := ax25.Frame{
		Source:      ax25.Address{Call: "N0CALL", SSID: 7},
		Destination: ax25.Address{Call: "APZ001"},
		Info:        []byte(">hello"),
	}.Encode()
	if err != nil {
		log.Fatal(err)
	}
	audio, err := afsk.Modulator{Rate: 48000}.Modulate(data)
	if err != nil {
		log.Fatal(err)
	}

	modem, err := afsk.NewDemodulator(afsk.Config{Rate: 48000})
	if err != nil {
		log.Fatal(err)
	}
	var heard []afsk.Frame
	for block := range slices.Chunk(audio, 480) {
		heard = append(heard, modem.Process(block)...)
	}
	for _, f := range append(heard, modem.Flush()...) {
		frame, _ := ax25.Decode(f.Data)
		fmt.Println(f.End.Round(10*time.Millisecond), frame.Printable(), f.Repaired)
	}
	// Output: 470ms N0CALL-7>APZ001:>hello false
}
