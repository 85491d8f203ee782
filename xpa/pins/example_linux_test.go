package pins_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/shackkit/shack/xpa/pins"
)

// A 12-bit converter on 3.3 V gives the 1380 mV that select 20 m on an XPA125B.
// A plain file stands for /sys/bus/iio/devices/iio:device0/out_voltage0_raw.
func ExampleNewVoltageOutput() {
	dir, err := os.MkdirTemp("", "iio")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	file := filepath.Join(dir, "out_voltage0_raw")
	show := func() {
		count, _ := os.ReadFile(file)
		fmt.Printf("count %s", count)
	}
	_ = os.WriteFile(file, nil, 0o600) // or Open fails

	ctx := context.Background()
	band, err := pins.NewVoltageOutput("iio:"+file, pins.Config{FullScaleMillivolts: 3300})
	if err == nil {
		err = band.Open(ctx)
	}
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(band.SetMillivolts(ctx, 1380))
	show()
	fmt.Println(band.Close()) // which turns it off
	show()
	// Output:
	// <nil>
	// count 1713
	// <nil>
	// count 0
}
