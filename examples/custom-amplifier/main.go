// Custom-amplifier runs the whole station with a type of amplifier of its own:
//
//	"devices": [{"type": "homebrew", "address": "/dev/ttyACM0", "key": "gpio:17"}]
package main

import (
	"context"
	"flag"
	"log"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/shackkit/shack/pgtg/service"
)

var config = flag.String("config", "SettingsConfig.json", "the settings `file`")

func main() {
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	settings, err := service.Load(*config, homebrew)
	if err != nil {
		return err
	}
	station, err := service.New(settings, service.Config{Drivers: []service.Driver{homebrew}, Logger: slog.Default()})
	if err != nil {
		return err
	}
	return station.Run(ctx)
}
