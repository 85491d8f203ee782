package errs_test

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack/internal/errs"
)

func TestAnErrorHasItsKindAndItsOwnText(t *testing.T) {
	err := errs.Newf(io.EOF, "%d short", 3)
	assert.EqualError(t, err, "3 short")
	assert.ErrorIs(t, err, io.EOF)
	assert.NotErrorIs(t, err, errs.Newf(io.EOF, "3 short"))
}
