package testenv_test

import (
	"context"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack/internal/testenv"
)

func TestATestThatEndsEarlyEndsItsTerminalsRead(t *testing.T) {
	var err error
	t.Run("ends without opening the port", func(t *testing.T) {
		testenv.ServePTY(t, func(_ context.Context, conn io.ReadWriteCloser) error {
			_, err = conn.Read(make([]byte, 1))
			return nil
		})
	})
	assert.Error(t, err)
}
