// Package ds2786 drives the DS2786B, an I²C fuel gauge that estimates charge
// from the open-circuit voltage of a rested cell and counts coulombs between rests.
package ds2786
