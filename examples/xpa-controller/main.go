// Xpa-controller is the XPA125B controller board as a program: it follows a rig
// or takes commands, selects the amplifier's band and keys it. With no flags it
// serves the page and the REST API on port 80. For the other radios and
// amplifiers, give the same settings to examples/bridge.
package main

import (
	"cmp"
	"context"
	"flag"
	"log"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/shackkit/shack/pgtg/service"
)

func main() {
	s, amp := service.DefaultSettings(), service.DeviceSettings{}
	s.XPA = service.DefaultXPASettings()
	flag.StringVar(&s.Listen, "listen", "", "the `address` to serve on; empty means all")
	flag.IntVar(&s.XPA.HTTPPort, "httpPort", s.XPA.HTTPPort, "the `port` of the page and the REST API")
	flag.IntVar(&s.WebSocketPort, "webSocketPort", s.WebSocketPort, "the `port` of the WebSocket API")
	flag.StringVar(&s.XPA.Mode, "mode", s.XPA.Mode, "the `mode` at the start: none, http, mqtt, serial or rigctl")
	flag.StringVar(&s.XPA.PTTInput, "ptt", "", "the `pin` on the radio's PTT output, such as gpio:27")
	flag.BoolVar(&s.XPA.Hybrid, "hybrid", false, "take PTT from that pin in every mode")
	flag.StringVar(&s.XPA.Console, "console", "", "stdin, or a serial `port`")
	flag.BoolVar(&s.XPA.MDNS, "mdns", true, "answer to xpa125b.local")
	flag.IntVar(&s.TXLimitSeconds, "limit", 300, "the longest transmission in `seconds`")
	flag.StringVar(&amp.Type, "amplifier", "", "xpa125b or minipa50")
	flag.StringVar(&amp.Band, "band", "", "the `pin` for its band voltage, such as pwm:/sys/class/pwm/pwmchip0/pwm0")
	flag.StringVar(&amp.Key, "key", "", "the `pin` that keys it, such as gpio:17")
	rig := flag.String("rigctl", "", "the `address` of rigctld")
	broker := flag.String("mqtt", "", "the `address` of an MQTT broker")
	flag.Parse()
	if amp.Type+amp.Band+amp.Key != "" {
		s.Devices = append(s.Devices, amp)
	}
	if *rig != "" {
		s.Radios = append(s.Radios, service.RadioSettings{Type: "rigctl", Address: *rig})
	}
	if *broker != "" {
		s.MQTT = service.DefaultMQTTSettings()
		s.MQTT.Broker, s.MQTT.Username, s.MQTT.Password = *broker, os.Getenv("MQTT_USERNAME"), os.Getenv("MQTT_PASSWORD")
	}
	if err := run(s); err != nil {
		log.Fatal(err)
	}
}

// run gives up at the first failure, where a service would try again.
func run(settings service.Settings) error {
	signal.Ignore(syscall.SIGPIPE) // a closed terminal must not end the program with the amplifier keyed
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	svc, err := service.New(settings, service.Config{Logger: slog.Default()})
	if err != nil {
		return err
	}
	go func() {
		for state, err := range svc.Watch(ctx) {
			if err == nil && state.Err != nil {
				stop()
			}
		}
	}()
	err = svc.Run(ctx)
	return cmp.Or(err, svc.State().Err)
}
