package wav_test

import (
	"bytes"
	"fmt"
	"log"
	"time"

	"github.com/shackkit/shack/iwi/wav"
)

func Example() {
	var file bytes.Buffer
	if err := wav.Encode(&file, make([]int16, 2*44100), 44100); err != nil {
		log.Fatal(err)
	}
	audio, err := wav.Decode(bytes.NewReader(file.Bytes()), 8000, time.Minute)
	fmt.Println(len(audio), err)

	_, err = wav.Decode(&file, 8000, time.Second)
	fmt.Println(err)
	// Output:
	// 16000 <nil>
	// audio too long: more than 1 s
}
