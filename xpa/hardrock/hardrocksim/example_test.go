package hardrocksim_test

import (
	"bufio"
	"context"
	"fmt"
	"log"

	"github.com/shackkit/shack/xpa/hardrock/hardrocksim"
)

func Example() {
	port, err := hardrocksim.New(hardrocksim.Config{}).Open(context.Background(), "")
	if err != nil {
		log.Fatal(err)
	}
	defer port.Close()
	fmt.Fprint(port, "FA00014074000;HRRX;")
	reply, _ := bufio.NewReader(port).ReadString('\n')
	fmt.Printf("%q\n", reply)
	// Output: "RX,PTT,20M,27C,13.8V;\r\n"
}
