// Package history keeps what the bench has measured, in bounded memory, and
// answers what a screen asks of it. It knows no terminal and no bus.
//
// Times are offsets from the start of the history, taken from the monotonic
// clock, so a step of the wall clock moves nothing but the labels.
package history
