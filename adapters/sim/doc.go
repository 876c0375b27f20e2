// Package sim is the virtual bench: battery chips modelled time slot by time
// slot on a wired-AND line, with a cell behind each and a DS2480B before them.
//
// The models follow the datasheets. They import no driver and share no
// constant with one, so a misreading on one side cannot cancel itself out.
// Nothing runs in the background: a chip catches up with the clock when it is
// addressed or inspected, and a seed makes every run the same.
//
// Where a datasheet is silent the model takes the unhelpful reading: undefined
// low bits are random, reserved addresses read FFh, and a sleeping chip keeps
// answering with its last conversions.
package sim
