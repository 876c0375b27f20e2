// Package ds2761 drives the DS2761, a 1-Wire battery monitor with a Li+
// protector. The DS2760 and DS2762 have the same family code and measurement
// registers, and cannot be told from it.
package ds2761
