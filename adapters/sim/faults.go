package sim

import "time"

// Short ties the line to ground, or frees it.
func (b *Bench) Short(on bool) {
	defer b.enter()()
	b.line.change(func() { b.line.shorted = on })
}

// SlowRise makes every slot read 0 while resets still look healthy, as a weak
// pull-up on a long cable does.
func (b *Bench) SlowRise(on bool) {
	defer b.enter()()
	b.line.slowRise = on
}

// FlipBits makes the master misread this share of the bits that chips send.
func (b *Bench) FlipBits(share float64) {
	defer b.enter()()
	b.line.flipShare = share
}

// Glitch pulls the line low for one slot, this many slots from now.
func (b *Bench) Glitch(slots int) {
	defer b.enter()()
	b.line.glitchAt = b.line.slots + slots + 1
}

// BrownOut resets the DS2480B behind the host's back.
func (b *Bench) BrownOut() {
	defer b.enter()()
	b.bridge.masterReset()
	b.bridge.brownedOut = true
}

// Mute makes the DS2480B deaf and dumb, or brings it back as after power-on.
func (b *Bench) Mute(on bool) {
	defer b.enter()()
	b.bridge.masterReset()
	b.bridge.mute, b.bridge.brownedOut = on, true
}

// SlowBridge makes every slot last at least this long. A LINK adapter, which
// emulates the DS2480B, takes about 71 µs.
func (b *Bench) SlowBridge(slot time.Duration) {
	defer b.enter()()
	b.bridge.minSlot = slot
}

// Plug connects the chip to the line, or pulls it off. A pulled pack goes on
// running from its cell, and sees DQ low.
func (c *Chip) Plug(in bool) {
	defer c.bench.enter()()
	c.pullAt = 0
	c.bench.line.change(func() { c.unplugged = !in })
}

// PullAfter pulls the chip off the line this many slots from now.
func (c *Chip) PullAfter(slots int) {
	defer c.bench.enter()()
	c.pullAt = c.bench.line.slots + slots + 1
}
