// Discover lists the FlexRadios, Power Genius XLs and Tuner Genius XLs on the
// network. It only listens.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/shackkit/shack/pgxl"
	"github.com/shackkit/shack/vita49"
)

func main() {
	wait := flag.Duration("wait", 3*time.Second, "how long to listen")
	radioAddr := flag.String("radios", ":4992", "where to listen for radios")
	deviceAddrs := flag.String("devices", ":9008 :9010", "where to listen for amplifiers and tuners")
	flag.Parse()

	radios := vita49.NewFinder(vita49.FinderConfig{Addr: *radioAddr})
	devices := pgxl.NewFinder(pgxl.FinderConfig{Addrs: strings.Fields(*deviceAddrs)})
	group, ctx := errgroup.WithContext(context.Background())
	group.Go(func() error { return radios.Run(ctx) })
	group.Go(func() error { return devices.Run(ctx) })
	select {
	case <-time.After(*wait):
	case <-ctx.Done():
		log.Fatal(group.Wait())
	}

	const row = "%-14s %-20s %-22v %-12s %s\n"
	fmt.Printf(row, "MODEL", "SERIAL", "ADDRESS", "VERSION", "NICKNAME")
	for _, r := range radios.State().Radios {
		fmt.Printf(row, r.Model, r.Serial, r.Addr(), r.Version, r.Nickname)
	}
	for _, d := range devices.State().Devices {
		fmt.Printf(row, d.Model, d.Serial, d.IP, d.Version, d.Nickname)
	}
}
