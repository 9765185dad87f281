package workspace

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestHeadStartHoldsWorkBackOnceAndEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // on a fake clock
		waits := func(ctx context.Context, h headStart) bool {
			began := time.Now()
			h.wait(ctx)
			return time.Since(began) > 0
		}
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		h := newHeadStart()
		switch {
		case waits(t.Context(), headStart{}):
			t.Error("work waited though nothing had changed")
		case waits(ended, h):
			t.Error("cancelled work waited")
		case !waits(t.Context(), h):
			t.Error("work did not wait after a change")
		case waits(t.Context(), h):
			t.Error("work waited twice for one change")
		}
	})
}
