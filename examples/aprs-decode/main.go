// Command aprs-decode prints the 1200 baud packets in a WAV file, one TNC2 line
// per frame. The file "-" is standard input, which may be live:
//
//	arecord -f S16_LE -r 48000 | aprs-decode -
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/shackkit/shack/iwi/afsk"
	"github.com/shackkit/shack/iwi/ax25"
	"github.com/shackkit/shack/iwi/wav"
)

var (
	repair  = flag.Bool("repair", true, "repair damaged frames, and say so on standard error")
	verbose = flag.Bool("v", false, "start each line with the second at which the frame ends")
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("aprs-decode: ")
	if flag.Parse(); flag.NArg() != 1 {
		log.Print("usage: aprs-decode [-v] [-repair=false] FILE.wav")
		os.Exit(2)
	}
	file := os.Stdin
	if flag.Arg(0) != "-" {
		file = must(os.Open(flag.Arg(0)))
	}
	audio := must(wav.NewReader(file))
	rate := min(max(audio.Rate(), afsk.MinRate), afsk.MaxRate)
	resampler := must(wav.NewResampler(audio.Rate(), rate))
	modem := must(afsk.NewDemodulator(afsk.Config{Rate: rate, NoRepair: !*repair}))

	block := make([]int16, 4096)
	var resampled []int16
	for {
		n, err := audio.Read(block)
		if errors.Is(err, io.EOF) {
			break
		}
		resampled = resampler.Append(resampled[:0], block[:must(n, err)])
		show(modem.Process(resampled))
	}
	show(modem.Process(resampler.Flush(nil)))
	show(modem.Flush())
}

func show(frames []afsk.Frame) {
	for _, frame := range frames {
		if frame.Repaired {
			log.Printf("repaired the frame that ends at %.3f s", frame.End.Seconds())
		}
		if *verbose {
			fmt.Printf("%.3f ", frame.End.Seconds())
		}
		fmt.Println(must(ax25.Decode(frame.Data)).Printable())
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
