package ds2761_test

import (
	"fmt"
	"log"

	"periph.io/x/conn/v3/onewire/onewiretest"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/ds2761"
)

// Any onewire.Bus will do. This one plays back Match ROM and Read Data at 0Ch.
func Example() {
	bus := &onewiretest.Playback{Ops: []onewiretest.IO{{
		W: []byte{0x55, 0x30, 0x5D, 0x5A, 0x4A, 0x03, 0x00, 0x00, 0x47, 0x69, 0x0C},
		R: []byte{0x64, 0x00, 0xFF, 0xF8},
	}}}
	var image drivers.Image
	if err := ds2761.New(bus, 0x470000034A5A5D30, drivers.Opts{}).Read(0x0C, image[0x0C:0x10]); err != nil {
		log.Fatal(err)
	}
	settings := ds2761.Chip.With(drivers.Given{drivers.Rsense: 0.025})
	for _, name := range []string{"VOLTAGE", "CURRENT"} {
		field := ds2761.Chip.Field(name)
		fmt.Println(field.Text(field.Counts(&image), settings))
	}
	// Output:
	// 3.904 V
	// -0.625 mA
}
