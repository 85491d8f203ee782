package iwisim_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/iwisim"
)

// A test of a client looks at what went on the air.
func Example() {
	radio := iwisim.New(iwisim.Config{})
	server, err := iwi.NewServer(radio, iwi.ServerConfig{})
	if err != nil {
		log.Fatal(err)
	}
	ln, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	go func() { _ = server.Serve(ctx, ln) }()

	client := iwi.New(ln.Addr().String(), iwi.Config{})
	receipt, err := client.SendStatus(ctx, iwi.StatusReport{From: "N0CALL", Text: "testing", Frequency: 144390 * shack.KHz})
	if err == nil {
		err = client.Await(ctx, receipt.JobID)
	}
	for _, sent := range radio.Transmissions() {
		fmt.Println(sent.Frequency, sent.Packets, err)
	}
	// Output: 144.390 MHz [N0CALL>APZ001,WIDE1-1,WIDE2-1:>testing] <nil>
}
