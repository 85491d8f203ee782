// Bridge is the ready service: it joins the radio, amplifier and tuner that its
// settings name, and serves the APIs. Try it without hardware as "bridge -demo".
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/pgtg/service/demo"
)

const usage = `Usage: bridge [command] [flags]

  (none)    run the station
  check     print the settings in effect
  pair      pair the PGXL and TGXL with the emulated radio
  version   print the version

`

var (
	config   = flag.String("config", "", "the settings `file`")
	simulate = flag.Bool("demo", false, "run a simulated station")
	port     = flag.Int("port", pgtg.DefaultPort, "the demo's port; 0 takes any free one")
	verbose  = flag.Bool("v", false, "log the traffic too")
)

func main() {
	// A closed terminal or log pipe must not end the program with an amplifier keyed.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	words := parse()
	if *verbose {
		slog.SetLogLoggerLevel(slog.LevelDebug)
	}
	switch command := strings.Join(words, " "); {
	case *simulate && (command != "" || *config != ""):
		exit(2, errors.New("-demo takes no command and no -config"))
	case *simulate:
		exit(1, demo.Run(ctx, demo.Config{Port: *port, Logger: slog.Default()}))
	case command == "":
		svc, err := service.New(load(), service.Config{Logger: slog.Default()})
		exit(2, err)
		exit(1, svc.Run(ctx))
	case command == "check":
		out := json.NewEncoder(os.Stdout)
		out.SetIndent("", "  ")
		exit(1, out.Encode(load().Masked()))
	case command == "pair":
		_, err := service.Pair(ctx, load(), service.PairConfig{Report: func(line string) { fmt.Println(line) }})
		exit(1, err)
	case command == "version":
		fmt.Println("bridge", service.Version())
	default:
		exit(2, fmt.Errorf("unknown command %q; see bridge -help", command))
	}
}

// parse takes flags before and after the words of a command.
func parse() (words []string) {
	flag.Usage = func() {
		fmt.Fprint(os.Stderr, usage)
		flag.PrintDefaults()
	}
	for flag.Parse(); flag.NArg() > 0; _ = flag.CommandLine.Parse(flag.Args()[1:]) { // a bad flag exits
		words = append(words, flag.Arg(0))
	}
	return words
}

func load() service.Settings {
	settings, err := service.Load(*config)
	exit(2, err)
	return settings
}

// exit ends the program with code if there is an error.
func exit(code int, err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "bridge:", err)
		os.Exit(code)
	}
}
