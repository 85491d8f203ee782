package mqtt_test

import (
	"context"
	"fmt"
	"log"
	"sync"

	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/mqtt"
)

// A frequency that is published to the controller comes back as its band.
func Example() {
	// This package's tests supply a stand-in for a broker such as Mosquitto.
	broker, err := newStandIn()
	if err != nil {
		log.Fatal(err)
	}
	defer broker.Close()

	controller := xpa.NewController(xpa.ControllerConfig{Mode: xpa.ModeMQTT})
	gateway := mqtt.New(broker.Addr().String(), controller, mqtt.Config{})
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	running.Go(func() { _ = controller.Run(ctx) })
	running.Go(func() { _ = gateway.Run(ctx) })

	fmt.Println("band", broker.Next("xpa125b/band"))
	broker.Publish("xpa125b/setfreq", "14074000")
	fmt.Println("band", broker.Next("xpa125b/band"))
	// Output:
	// band 0
	// band 20
}
