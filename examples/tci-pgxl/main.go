// Tci-pgxl makes a Power Genius XL follow a TCI radio, by showing the radio to it
// as a FlexRadio. Pair the amplifier once with -pair, and wire the radio's PTT to it.
package main

import (
	"context"
	"flag"
	"log"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"golang.org/x/sync/errgroup"

	"github.com/shackkit/shack/flexemu"
	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/tci"
)

var (
	radioAddr = flag.String("tci", "127.0.0.1:50001", "the radio's TCI server")
	serial    = flag.String("serial", flexemu.DefaultSerial, "the emulated radio's serial number")
	listen    = flag.String("listen", ":4992", "where the amplifier connects")
	announce  = flag.String("announce", "", "`hosts` to tell of the radio, between spaces; none means a broadcast")
	pair      = flag.String("pair", "", "first pair input A of the amplifier at this `address`, which reboots it")
)

func main() {
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if *pair != "" {
		amp, err := pgxl.DialAmplifier(ctx, *pair, pgxl.Config{})
		if err != nil {
			return err
		}
		defer amp.Close()
		if err := amp.Pair(ctx, pgxl.Pairing{Input: pgxl.InputA, Serial: *serial}); err != nil {
			return err
		}
	}
	slog.Warn("wire the radio's PTT output to the amplifier's PTT input")
	radio := tci.New(*radioAddr, tci.Config{Logger: slog.Default()})
	emulator := flexemu.New(radio, flexemu.Config{Serial: *serial, Addr: *listen, AnnounceTo: strings.Fields(*announce), Logger: slog.Default()})
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return radio.Run(ctx) })
	group.Go(func() error { return emulator.Run(ctx) })
	return group.Wait()
}
