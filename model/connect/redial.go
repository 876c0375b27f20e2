package connect

import (
	"errors"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/wire"
)

// redialer is a master that opens its port again after losing it. An adapter
// that is plugged in again may be another device behind the same symlink.
type redialer struct {
	name  string
	clock clock.Clock
	dial  func() (wire.Master, error)

	master  wire.Master // nil while lost
	lostBy  error
	retryAt time.Time
}

const betweenDials = 400 * time.Millisecond

func (r *redialer) use(do func(wire.Master) error) error {
	if r.master == nil {
		if r.clock.Now().Before(r.retryAt) {
			return r.lostBy
		}
		master, err := r.dial()
		if err != nil {
			r.lostBy, r.retryAt = err, r.clock.Now().Add(betweenDials)
			return err
		}
		r.master = master
	}
	err := do(r.master)
	if errors.Is(err, ds2480b.ErrPortLost) || errors.Is(err, ds2480b.ErrNoAnswer) {
		_ = r.master.Close() // it has failed already
		r.master, r.lostBy, r.retryAt = nil, err, r.clock.Now().Add(betweenDials)
	}
	return err
}

func (r *redialer) String() string { return r.name }

func (r *redialer) Tx(w, read []byte, power onewire.Pullup) error {
	return r.use(func(m wire.Master) error { return m.Tx(w, read, power) })
}

func (r *redialer) Sequence(writes ...[]byte) error {
	return r.use(func(m wire.Master) error { return wire.Sequence(m, writes...) })
}

func (r *redialer) Search(alarmOnly bool) ([]onewire.Address, error) {
	return wire.Search(r, alarmOnly)
}

func (r *redialer) SearchPass(directions uint64) (pass wire.Pass, err error) {
	err = r.use(func(m wire.Master) (err error) {
		pass, err = m.SearchPass(directions)
		return err
	})
	return pass, err
}

func (r *redialer) Warnings() []string { return warningsOf(r.master) }

func (r *redialer) Close() error {
	if r.master == nil {
		return nil
	}
	return r.master.Close()
}

func warningsOf(m wire.Master) []string {
	if w, ok := m.(interface{ Warnings() []string }); ok {
		return w.Warnings()
	}
	return nil
}
