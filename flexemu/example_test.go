package flexemu_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/shackkit/shack/flexemu"
	"github.com/shackkit/shack/flexemu/flexsim"
	"github.com/shackkit/shack/flexemu/smartsdr"
)

// Any connected [shack.Radio] can be mirrored. On a station's network the zero
// Config will do; this one keeps to loopback.
func Example() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	radio := smartsdr.New("radio", smartsdr.Config{Open: flexsim.New(flexsim.Config{}).Open})
	go func() { _ = radio.Run(ctx) }()
	amplifier, err := net.ListenPacket("udp4", "127.0.0.1:0")
	if err != nil {
		log.Print(err)
		return
	}
	defer amplifier.Close()

	emu := flexemu.New(radio, flexemu.Config{Addr: "127.0.0.1:0", AnnounceTo: []string{amplifier.LocalAddr().String()}})
	go func() { _ = emu.Run(ctx) }()
	for s, err := range emu.Watch(ctx) {
		if s.Online || err != nil {
			fmt.Println(emu.Serial(), "is on", s.Frequency, s.Mode)
			break
		}
	}
	// Output: LOG4-YM00-0000-0001 is on 14.074 MHz USB
}
