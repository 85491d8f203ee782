package service

import (
	"fmt"
	"testing"
)

// SimulatedPin returns a name under which settings can use a pin of package
// pinsim, wherever they take a real one, until the test ends.
func SimulatedPin(tb testing.TB, pin any) string {
	tb.Helper()
	name := fmt.Sprintf("sim:%p", pin)
	simulatedPins.Store(name, pin)
	tb.Cleanup(func() { simulatedPins.Delete(name) })
	return name
}
