package ds28e17

import (
	"bytes"
	"errors"
	"math/big"
	"slices"
	"testing"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/wire"
)

// canned is a bus on which a bridge stays busy for some slots, then answers.
type canned struct {
	onewire.Bus
	sent   []byte
	busy   uint
	answer []byte
}

func (c *canned) Tx(w, r []byte, _ onewire.Pullup) error {
	c.sent = w
	stream := append(bytes.Repeat([]byte{0xFF}, len(r)), c.answer...)
	slices.Reverse(stream[len(r):])
	bits := new(big.Int).Lsh(new(big.Int).SetBytes(stream), c.busy+1)
	bits.Or(bits, new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), c.busy), big.NewInt(1)))
	stream = bits.Bytes()
	slices.Reverse(stream)
	copy(r, stream)
	return nil
}

func TestPackets(t *testing.T) {
	for _, c := range []struct {
		address uint16
		w       []byte
		n       int
		want    []byte
	}{
		{0x40, []byte{0x40, 0x02}, 0, []byte{0x4B, 0x80, 0x02, 0x40, 0x02, 0x63, 0xF0}}, // a real chip accepted this one
		{0x36, []byte{0x0C}, 4, []byte{0x2D, 0x6C, 0x01, 0x0C, 0x04, 0x1B, 0xAA}},
		{0x36, []byte{0xFE, 0x04}, 0, []byte{0x4B, 0x6C, 0x02, 0xFE, 0x04, 0xA6, 0xC2}},
	} {
		bus := &canned{answer: []byte{0, 0}}
		if err := New(bus, 0x19).Tx(c.address, c.w, make([]byte, c.n)); err != nil || bus.sent[0] != 0x55 || !bytes.Equal(bus.sent[9:], c.want) {
			t.Errorf("sent % X, %v; want % X", bus.sent, err, c.want)
		}
	}
}

func TestTheAnswerIsRealignedAfterTheBusyFlag(t *testing.T) {
	for busy := range uint(13) {
		got := make([]byte, 4)
		err := New(&canned{busy: busy, answer: []byte{0, 0, 0xC4, 0x20, 0xFF, 0x01}}, 0x19).Tx(0x36, []byte{0x0C}, got)
		if err != nil || !bytes.Equal(got, []byte{0xC4, 0x20, 0xFF, 0x01}) {
			t.Errorf("busy for %d slots: % X, %v", busy, got, err)
		}
	}
}

func TestFailures(t *testing.T) {
	for name, bus := range map[string]*canned{
		"bad CRC": {answer: []byte{0x01, 0xFF}}, "no acknowledge": {answer: []byte{0x02, 0xFF}}, "refused byte": {answer: []byte{0x00, 0x01}}, "absent": {busy: 999},
	} {
		var missing wire.NoAnswer
		if err := New(bus, 0x19).Tx(0x36, []byte{0x60, 0x01}, nil); !errors.As(err, &missing) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
