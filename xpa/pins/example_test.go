package pins_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack/xpa/pins"
)

func ExampleNewOutput() {
	key, err := pins.NewOutput("rts:/dev/ttyUSB0", pins.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer key.Close()
	// Nothing is opened before Open or Run.
	fmt.Println(key.Set(context.Background(), true))

	_, err = pins.NewOutput("!rts:/dev/ttyUSB0", pins.Config{})
	fmt.Println(err)
	// Output:
	// rts:/dev/ttyUSB0: not connected
	// invalid value: "rts:/dev/ttyUSB0" cannot be inverted: it would be on whenever this program is not running
}
