package pins

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/warthog618/go-gpiocdev"
)

func TestAGPIOIsRequestedAtItsRestingLevel(t *testing.T) {
	assert.Contains(t, gpioOptions(false, true, nil), gpiocdev.AsOutput(0))
	assert.Contains(t, gpioOptions(true, true, nil), gpiocdev.AsOutput(1))
	assert.Subset(t, gpioOptions(false, false, nil), []any{gpiocdev.AsInput, gpiocdev.WithPullDown, gpiocdev.WithBothEdges})
	assert.Subset(t, gpioOptions(true, false, nil), []any{gpiocdev.AsInput, gpiocdev.WithPullUp, gpiocdev.WithBothEdges})
}
