package lines

import (
	"slices"
	"testing"
	"time"
)

func TestLostEdgesAreNoticed(t *testing.T) {
	at := time.UnixMilli
	var q queue
	q.add(at(1), true, 1)
	q.add(at(2), true, 2)  // a pulse too short for the kernel
	q.add(at(3), false, 5) // its queue overflowed
	if got := q.take(at(4), true); !slices.Equal(got, []Level{{at(1), true, false}, {at(3), false, true}}) {
		t.Errorf("%v", got)
	}
	if got := q.take(at(5), true); !slices.Equal(got, []Level{{at(5), true, true}}) {
		t.Errorf("a line that stays at the other level: %v", got)
	}
}
