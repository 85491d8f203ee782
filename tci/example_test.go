package tci_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/tci"
	"github.com/shackkit/shack/tci/tcisim"
)

func Example() {
	ctx := context.Background()
	sim := tcisim.New(tcisim.Config{})
	radio, err := tci.Dial(ctx, "thetis", tci.Config{Open: sim.Open}) // leave Open out for a real radio
	if err != nil {
		log.Fatal(err)
	}
	defer radio.Close()

	if err := radio.SetXIT(ctx, 0, 500*shack.Hz); err != nil {
		fmt.Println(err)
	}
	state := radio.State()
	fmt.Println("listening on", state.Receivers[0].VFOs[tci.VFOA].Frequency)
	fmt.Println("transmitting on", state.TX.Frequency, state.TX.Mode)
	// Output:
	// listening on 14.074 MHz
	// transmitting on 14.0745 MHz USB
}

// A logger wants the dial that is listened to as well as the transmit frequency.
func ExampleState_Receiver() {
	sim := tcisim.New(tcisim.Config{})
	sim.SetSplit(14076 * shack.KHz)
	radio, err := tci.Dial(context.Background(), "radio", tci.Config{Open: sim.Open})
	if err != nil {
		fmt.Println(err)
		return
	}
	s := radio.State()
	fmt.Println("RX", s.Receiver(0).VFOs[tci.VFOA].Frequency, "TX", s.TX.Frequency)

	_ = radio.Close()
	fmt.Println(radio.State().Receiver(0).Enabled)
	// Output:
	// RX 14.074 MHz TX 14.076 MHz
	// false
}

func ExampleClient_IQ() {
	ctx := context.Background()
	radio, err := tci.Dial(ctx, "thetis", tci.Config{Open: tcisim.New(tcisim.Config{}).Open})
	if err != nil {
		log.Fatal(err)
	}
	defer radio.Close()

	for block, err := range radio.IQ(ctx, 0) {
		fmt.Println(len(block.Samples)/2, "pairs at", block.Rate, err)
		break // which stops the stream
	}
	// Output: 2048 pairs at 48000 <nil>
}

func ExampleParse() {
	for command := range tci.Split("VFO:0,1,7074000;trx:0,maybe;") {
		m, err := tci.Parse(command)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Println(m.Command, m.Channel == tci.VFOB, m.Frequency)
	}
	// Output:
	// vfo true 7.074 MHz
	// invalid value: argument 2 of trx is "maybe", not true or false
}

func ExampleServer() {
	var server *tci.Server
	server = tci.NewServer(tci.ServerConfig{OnMessage: func(_ *tci.Peer, m tci.Message) {
		if m.Command == tci.CmdVFO && !m.Query {
			fmt.Println("tuning the hardware to", m.Frequency)
			_ = server.Publish(m) // what was parsed is valid
		}
	}})
	err := server.Publish(
		tci.Message{Command: tci.CmdProtocol, Text: "MyRadio", Version: "2.0"},
		tci.Message{Command: tci.CmdReceiverCount, Value: 1},
		tci.Message{Command: tci.CmdVFO, Frequency: 14074 * shack.KHz},
		tci.Message{Command: tci.CmdMode, Mode: "usb"},
		tci.Message{Command: tci.CmdPTT, On: false},
	)
	if err != nil {
		log.Fatal(err)
	}
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		defer stop()
		if radio, err := tci.Dial(ctx, ln.Addr().String(), tci.Config{}); err == nil {
			fmt.Println(radio.SetFrequency(ctx, 0, tci.VFOA, 7074*shack.KHz), radio.Close())
		}
	}()
	fmt.Println(server.Serve(ctx, ln))
	// Output:
	// tuning the hardware to 7.074 MHz
	// <nil> <nil>
	// <nil>
}
