package mqtt_test

import (
	"context"
	"fmt"

	"github.com/shackkit/shack/xpa"
	"github.com/shackkit/shack/xpa/mqtt"
)

// Run returns at once only for a mistake. A broker that is down is tried for ever.
func ExampleNew() {
	controller := xpa.NewController(xpa.ControllerConfig{Mode: xpa.ModeMQTT})
	link := mqtt.New("tcp://127.0.0.1:1883", controller, mqtt.Config{Prefix: "shack/#"})
	fmt.Println(link.Run(context.Background()))
	// Output: invalid value: topic prefix "shack/#": want one such as xpa125b, without wildcards or a final slash
}
