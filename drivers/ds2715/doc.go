// Package ds2715 watches the DS2715, a NiMH charge controller with no bus. All
// that it tells is in the blinking of its two LED pins, which may be tied together.
package ds2715
