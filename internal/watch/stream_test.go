package watch

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack"
)

func TestStreamYieldsEveryLaterEventAndNoEarlierOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := NewStream[int]()
		s.Send(1)
		var got []int
		var last error
		go func() {
			for event, err := range s.Events(t.Context()) {
				got, last = append(got, event), err
			}
		}()
		synctest.Wait()
		s.Send(2)
		s.Send(2)
		s.Close()
		synctest.Wait()
		assert.Equal(t, []int{2, 2, 0}, got)
		assert.ErrorIs(t, last, shack.ErrClosed)
	})
}
