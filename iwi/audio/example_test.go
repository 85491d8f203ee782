package audio_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/shackkit/shack/iwi/audio"
)

// A radio keyed by VOX sends a tenth of a second into a file.
func Example() {
	dir, err := os.MkdirTemp("", "audio")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	output := filepath.Join(dir, "tx.raw")
	radio := audio.New(audio.Config{Output: output})
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	go func() { _ = radio.Run(ctx) }()
	for state, err := range radio.WatchRadio(ctx) {
		if err != nil || state.Connected {
			break
		}
	}

	fmt.Println(radio.SetPTT(ctx, true), radio.Play(ctx, make([]int16, 800)), radio.SetPTT(ctx, false))
	sent, _ := os.ReadFile(output)
	fmt.Println(len(sent), "bytes")
	// Output:
	// <nil> <nil> <nil>
	// 1600 bytes
}
