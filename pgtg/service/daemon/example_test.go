package daemon_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
	"syscall"

	"github.com/shackkit/shack/pgtg/service/daemon"
)

func ExampleRun() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	err := daemon.Run(ctx, daemon.Config{Name: "my-station"}, func(context.Context) error {
		fmt.Println("at work") // a real program runs its service.Service here
		return nil
	})
	if err != nil {
		log.Print(err)
	}
	// Output: at work
}
