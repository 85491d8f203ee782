// Iwi-server serves the IWI radio API. Without flags its radio is simulated:
//
//	iwi-server -input rx.fifo -output tx.fifo -key rts:/dev/ttyUSB0
//	iwi-server -tnc direwolf.lan:8001
//	iwi-server -control /dev/ttyS0 -audio /dev/ttyS1
//
// The program examples/bridge serves the same API with every setting.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/iwi"
	"github.com/shackkit/shack/iwi/audio"
	"github.com/shackkit/shack/iwi/dmr003"
	"github.com/shackkit/shack/iwi/iwisim"
	"github.com/shackkit/shack/iwi/kiss/tnc"
	"github.com/shackkit/shack/xpa/pins"
)

var (
	listen  = flag.String("listen", ":6789", "the API's `address`")
	token   = flag.String("token", "", "a `secret` that clients must present")
	input   = flag.String("input", "", "a sound card radio's received sound: a `file` or FIFO, raw 8 kHz mono 16-bit")
	output  = flag.String("output", "", "its transmitted sound: a `file` or FIFO")
	key     = flag.String("key", "", "its PTT `pin`, such as gpio:17; none means VOX")
	kiss    = flag.String("tnc", "", "a KISS TNC's `address` or serial port")
	control = flag.String("control", "", "a DMR003 module's control `port`")
	sound   = flag.String("audio", "/dev/ttyS1", "its audio `port`")
)

func main() {
	flag.Parse()
	signal.Ignore(syscall.SIGPIPE) // a closed log must not end the program with the radio keyed
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	cfg := iwi.ServerConfig{Access: shack.Access{Token: *token}, Logger: slog.Default()}
	server, err := iwi.NewServer(radio(cfg))
	exit(2, err)
	ln, err := net.Listen("tcp", *listen)
	exit(1, err)
	slog.Info("IWI API at http://" + ln.Addr().String())
	exit(1, server.Serve(ctx, ln))
}

func radio(cfg iwi.ServerConfig) (iwi.Transceiver, iwi.ServerConfig) {
	switch card := *input + *output + *key; {
	case flag.NArg() > 0, card != "" && *kiss+*control != "", *kiss != "" && *control != "":
		exit(2, errors.New("give the flags of one radio; see iwi-server -help"))
	case *kiss != "":
		return tnc.New(*kiss, tnc.Config{Logger: cfg.Logger}), cfg
	case *control != "":
		return dmr003.New(*control, *sound, dmr003.Config{Logger: cfg.Logger}), cfg
	case card != "":
		radio := audio.Config{Input: *input, Output: *output, Logger: cfg.Logger}
		if *key != "" {
			pin, err := pins.NewOutput(*key, pins.Config{Logger: cfg.Logger})
			exit(2, err)
			radio.Key, cfg.Drivers = pin, []shack.Runner{pin}
		}
		return audio.New(radio), cfg
	}
	slog.Warn("the radio is simulated, so nothing goes on the air")
	return iwisim.New(iwisim.Config{Digipeater: true}), cfg
}

func exit(code int, err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "iwi-server:", err)
		os.Exit(code)
	}
}
