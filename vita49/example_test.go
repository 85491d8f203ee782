package vita49_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/shackkit/shack/vita49"
)

func ExampleFinder() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()

	// To hear real radios, call finder.Run(ctx) instead of Serve.
	socket, err := net.ListenPacket("udp4", "127.0.0.1:0")
	if err != nil {
		log.Panic(err)
	}
	finder := vita49.NewFinder(vita49.FinderConfig{})
	go func() { _ = finder.Serve(ctx, socket) }()

	radio := func() vita49.Announcement {
		return vita49.Announcement{Model: "FLEX-6600", Serial: "1234-5678-9012-3456", Port: 4992}
	}
	go func() {
		_ = vita49.Announce(ctx, radio, vita49.AnnounceConfig{To: []string{socket.LocalAddr().String()}})
	}()

	for heard, err := range finder.Watch(ctx) {
		if err != nil {
			log.Panic(err)
		}
		if len(heard.Radios) > 0 {
			fmt.Println(heard.Radios[0].Model, "at", heard.Radios[0].Addr())
			break
		}
	}
	// Output: FLEX-6600 at 127.0.0.1:4992
}

func ExampleMeterPacket() {
	forward := vita49.Meter{ID: 98, Raw: vita49.DBm.Raw(60)} // 1 kW
	datagram, err := vita49.MeterPacket(vita49.StreamMetersToRadio, 0, forward).MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	meters, err := vita49.ParseMeters(datagram)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%X\n", datagram)
	fmt.Println(vita49.DBm.Value(meters[0].Raw), vita49.DBm)
	// Output:
	// 380000058800000000001C2D534C800200621E00
	// 60 dBm
}
