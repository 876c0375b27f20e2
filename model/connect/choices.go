package connect

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"go.bug.st/serial"

	"github.com/packscope/packscope/adapters/i2cdev"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/w1"
)

// Choice is a connection that the user could pick.
type Choice struct {
	// Flag is how to name it on the command line next time.
	Flag   string
	About  string
	Config Config
}

// Choices lists the connections that exist, and the demo. It opens none of them.
func Choices() []Choice { return choicesUnder("/") }

func choicesUnder(root string) []Choice {
	choices := serialChoices(root)
	for _, n := range w1.Masters(os.DirFS(root)) {
		choices = append(choices, Choice{fmt.Sprintf("--w1 %d", n), "the kernel's 1-Wire master", Config{W1: []int{n}}})
	}
	for _, bus := range i2cdev.Buses(os.DirFS(root)) {
		choices = append(choices, Choice{fmt.Sprintf("--i2c %d", bus.Number), "I²C: " + bus.Name, Config{I2C: []int{bus.Number}}})
	}
	return append(choices, Choice{"--demo", "a virtual bench: no hardware needed", Config{Demo: sim.DefaultScenario}})
}

// serialChoices looks in sysfs under root. On Linux the serial library's own
// list opens and reconfigures every ttyS port.
func serialChoices(root string) (choices []Choice) {
	add := func(path, about string) {
		choices = append(choices, Choice{"--serial " + path, about, Config{Serial: []string{path}}})
	}
	if runtime.GOOS != "linux" {
		ports, _ := serial.GetPortsList()
		for _, port := range ports {
			add(port, "serial port")
		}
		return choices
	}
	ttys, _ := filepath.Glob(filepath.Join(root, "sys/class/tty/*/device"))
	slices.Reverse(ttys) // ttyUSB, the likeliest, before ttyS
	for _, tty := range ttys {
		folder := filepath.Dir(tty)
		if readLine(folder, "type") == "0" { // a ttyS name with no UART behind it
			continue
		}
		about := "serial port"
		if parent, err := filepath.EvalSymlinks(tty); err == nil {
			for range 2 {
				parent = filepath.Dir(parent)
				if product := readLine(parent, "product"); product != "" {
					about = product
					break
				}
			}
		}
		add("/dev/"+filepath.Base(folder), about)
	}
	return choices
}

func readLine(folder, name string) string {
	text, _ := os.ReadFile(filepath.Join(folder, name))
	return strings.TrimSpace(string(text))
}
