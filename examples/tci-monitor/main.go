// Command tci-monitor prints where a TCI radio will transmit, and when it does.
// It only reads, and redials until it is interrupted.
package main

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/shackkit/shack/tci"
)

func main() {
	addr := flag.String("radio", "127.0.0.1:50001", "the TCI server, as host, host:port or ws://host:port")
	verbose := flag.Bool("v", false, "trace every message")
	flag.Parse()
	if err := tci.ValidateAddress(*addr); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if *verbose {
		slog.SetLogLoggerLevel(slog.LevelDebug)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	radio := tci.New(*addr, tci.Config{Logger: slog.Default()})
	defer radio.Close()
	go func() {
		defer stop()
		if err := radio.Run(ctx); err != nil && ctx.Err() == nil {
			slog.Error("stopped", "error", err)
		}
	}()
	var last string
	for s, err := range radio.WatchRadio(ctx) {
		if err != nil {
			slog.Info("done", "because", err)
			return
		}
		line := "no radio"
		if s.Connected {
			line = fmt.Sprint(s.Frequency, " ", s.Band, " ", s.Mode, " ", s.Phase)
		}
		if line != last {
			fmt.Println(line)
		}
		last = line
	}
}
