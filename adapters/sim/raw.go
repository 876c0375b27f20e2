package sim

// A master other than the DS2480B reaches the line through these, at standard speed.

// Reset sends a reset pulse and reports whether the line was low after it, as
// it is for a presence pulse and for a short.
func (b *Bench) Reset() (low bool) {
	defer b.enter()()
	return b.line.reset(regular) || b.line.low()
}

// Slot runs one time slot and returns the level that the master samples.
func (b *Bench) Slot(one bool) (high bool) {
	defer b.enter()()
	return b.line.slot(one, regular)
}
