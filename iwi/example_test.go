package iwi_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"time"

	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/iwisim"
)

// A message goes out through a simulated radio, and comes back from a digipeater.
func Example() {
	server, err := iwi.NewServer(iwisim.New(iwisim.Config{Digipeater: true}), iwi.ServerConfig{})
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
	defer client.Close()
	receipt, err := client.SendMessage(ctx, iwi.Message{From: "N0CALL-7", To: "KO6JZI", Text: "hello"})
	if err == nil {
		err = client.Await(ctx, receipt.JobID)
	}
	fmt.Println("job", receipt.JobID, "error:", err)
	for event, err := range client.Events(ctx, time.Time{}) {
		if err == nil && event.Packet != nil {
			fmt.Println(event.Packet.Raw)
			break
		}
	}
	// Output:
	// job 1 error: <nil>
	// N0CALL-7>APZ001,SIM*,WIDE2-1::KO6JZI   :hello
}
