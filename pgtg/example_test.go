package pgtg_test

import (
	"context"
	"fmt"

	"github.com/shackkit/shack/pgtg"
)

func Example() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()

	// A bridge: any Backend, served on a port.
	ln, _, err := pgtg.Listen(ctx, "127.0.0.1", 0)
	if err != nil {
		fmt.Println(err)
		return
	}
	server := pgtg.NewServer(newStation(), pgtg.ServerConfig{})
	go func() { _ = server.Serve(ctx, ln) }()

	// A program that uses it.
	bridge, err := pgtg.Dial(ctx, ln.Addr().String(), pgtg.Config{})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer bridge.Close()
	state := bridge.State()
	fmt.Println(state.Bridge)
	for _, device := range state.Devices {
		if amp, ok := device.Values.(pgtg.KPA1500); ok {
			fmt.Println(device.Name, "in operate:", amp.Operate)
		}
	}
	fmt.Println(bridge.DeviceCommand(ctx, pgtg.KPA1500ID, "^FL;"))
	// Output:
	// Running
	// Elecraft KPA1500 in operate: true
	// rejected: Command 'FL' is read-only
}
