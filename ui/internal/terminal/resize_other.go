//go:build !unix

package terminal

import "os"

// Resizes never signals here: the console reports its size along with the keys.
func Resizes() (changes <-chan os.Signal, stop func()) { return nil, func() {} }
