package wire

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"periph.io/x/conn/v3/onewire"
)

// ErrNotAddress means that a text has none of the shapes of an address.
var ErrNotAddress = errors.New("not a 1-Wire address such as 30.5D5A4A030000")

// Family returns the family code of an address.
func Family(a onewire.Address) byte { return byte(a) }

// Bytes returns an address in the order of the wire: family, serial, CRC.
func Bytes(a onewire.Address) []byte { return binary.LittleEndian.AppendUint64(nil, uint64(a)) }

// Valid reports whether a chip could have this address.
func Valid(a onewire.Address) bool { return Family(a) != 0 && onewire.CheckCRC(Bytes(a)) }

// Format spells an address as OWFS does: 30.5D5A4A030000.
func Format(a onewire.Address) string { return fmt.Sprintf("%02X.%X", Family(a), Bytes(a)[1:7]) }

var spelling = regexp.MustCompile(`^([[:xdigit:]]{2})([.-]?)([[:xdigit:]]{12})(\.?)([[:xdigit:]]{2})?$`)

// Parse reads an address as OWFS, the kernel's sysfs, the kernel's log or
// OneWireViewer spell it. Where two spellings look alike, the CRC decides.
func Parse(text string) (onewire.Address, error) {
	parts := spelling.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil || parts[4] != "" && parts[5] == "" {
		return 0, fmt.Errorf("%q is %w", text, ErrNotAddress)
	}
	firstMark, secondMark := parts[2], parts[4]
	rom, _ := hex.DecodeString(parts[1] + parts[3] + parts[5]) // the pattern admits only hex
	if firstMark == "-" {
		slices.Reverse(rom[1:7])
	}
	if len(rom) == 7 {
		rom = append(rom, onewire.CalcCRC(rom))
	}
	candidates := [][]byte{rom}
	switch other := slices.Clone(rom); {
	case firstMark == "." && secondMark == ".":
		slices.Reverse(other[1:7])
		candidates = append(candidates, other)
		if text == strings.ToLower(text) { // if both pass the CRC, lower case is the kernel's
			slices.Reverse(candidates)
		}
	case firstMark == "" && secondMark == "" && parts[5] != "":
		slices.Reverse(other)
		candidates = append(candidates, other)
	}
	for _, c := range candidates {
		if a := onewire.Address(binary.LittleEndian.Uint64(c)); Valid(a) {
			return a, nil
		}
	}
	if rom[0] == 0 {
		return 0, fmt.Errorf("address %s has family 00, which no chip has", text)
	}
	return 0, fmt.Errorf("address %s fails its CRC: look for a typing mistake, or leave the CRC out", text)
}
