package ds2480b

import "golang.org/x/sys/unix"

const (
	getTermios = unix.TIOCGETA
	setTermios = unix.TIOCSETA
)

func askForLowLatency(int) {}

func otherHolder(int) string { return "" }
