package pigpiosim_test

import (
	"bufio"
	"context"
	"fmt"

	"github.com/shackkit/shack/pgtg/pigpio/pigpiosim"
)

func Example() {
	sim := pigpiosim.New(pigpiosim.Config{Outputs: []string{"amp"}})
	conn, err := sim.Open(context.Background(), "")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer conn.Close()

	fmt.Fprintln(conn, `{"cmd":"set","output":"amp","value":15}`) // on for 15 seconds
	reply, _ := bufio.NewReader(conn).ReadString('\n')
	fmt.Print(reply)
	fmt.Println(sim.State().Outputs)
	// Output:
	// {"status":"ok","output":"amp","value":15}
	// map[amp:true]
}
