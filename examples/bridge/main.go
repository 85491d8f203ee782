// Bridge is the ready service: it joins the radio, amplifier and tuner that its
// settings name, and serves the APIs. Try it without hardware as "bridge -demo".
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/shackkit/shack/pgtg"
	"github.com/shackkit/shack/pgtg/service"
	"github.com/shackkit/shack/pgtg/service/daemon"
	"github.com/shackkit/shack/pgtg/service/demo"
)

const usage = `Usage: bridge [command] [flags]

  (none)             run the station
  check              print the settings in effect
  doctor             try every link, and say what to do about those that fail
  pair               pair the PGXL and TGXL with the emulated radio
  replay FILE        print a flight recording, and any broken safety rule
  service install    run the station from now on, and at every boot
  service uninstall  stop doing so
  version            print the version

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
		exit(1, demo.Run(ctx, demo.Config{WebSocketPort: *port, Logger: slog.Default()}))
	case command == "":
		exit(1, daemon.Run(ctx, daemon.Config{}, serve))
	case command == "check":
		check()
	case command == "doctor":
		doctor(ctx)
	case command == "pair":
		pair(ctx)
	case words[0] == "replay":
		stop() // nothing is keyed, so a signal may end a read that blocks
		replay(words[1:])
	case command == "service install":
		install()
	case command == "service uninstall":
		uninstall()
	case words[0] == "service":
		exit(2, errors.New("service takes install or uninstall"))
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

// exit ends the program with code if there is an error.
func exit(code int, err error) {
	if err != nil {
		fmt.Fprintln(log.Writer(), "bridge:", err) // standard error, or a Windows service's event log
		os.Exit(code)
	}
}
