// Package ds2770 drives the DS2770, a 1-Wire battery monitor with a charge
// controller for lithium (pulse charge) and NiMH (dT/dt) cells.
package ds2770
