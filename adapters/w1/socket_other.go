//go:build !linux

package w1

import "errors"

func dial() (socket, error) {
	return nil, errors.New("the kernel's 1-Wire masters exist only on Linux; here, use a DS2480B with --serial")
}
