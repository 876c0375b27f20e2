//go:build linux

package e2e

import (
	"encoding/json"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/wire"
)

// startOWServer runs OWFS's server on loopback, and returns its address once it
// lists a chip.
func startOWServer(tb testing.TB, port, chip string) string {
	tb.Helper()
	server, owdir := need(tb, "owserver", "owserver"), need(tb, "owdir", "ow-shell")
	address := freeLoopbackAddress(tb)
	background(tb, exec.Command(server, "--foreground", "--nozero", "-d", port, "-p", address))
	eventually(tb, "owserver to list "+chip, func() bool {
		out, _ := exec.Command(owdir, "-s", address, "/uncached").Output()
		return strings.Contains(string(out), chip)
	})
	return address
}

func TestOtherProgramsListTheChipsOfPackscopeSim(t *testing.T) {
	t.Run("owserver", func(t *testing.T) {
		server := startOWServer(t, simCommand(t), "30.5D5A4A030000")
		expect(t, output(t, exec.Command("owdir", "-s", server, "/uncached"), 0), `30\.5D5A4A030000`, `2E\.0A1B2C3D0000`, `35\.91E2C7010000`)
	})
	t.Run("digitemp", func(t *testing.T) {
		cmd := exec.Command(need(t, "digitemp_DS9097U", "digitemp"), "-q", "-w", "-c", filepath.Join(t.TempDir(), "rc"), "-s", simCommand(t))
		expect(t, output(t, cmd, 0), "305D5A4A03000047", "2E0A1B2C3D0000", "3591E2C7010000")
	})
}

// steady is a pack whose registers stand still, so two programs can be compared.
func steady(charge, celsius, amps float64) sim.Pack {
	cell := sim.LithiumCell(1e6, charge)
	cell.Fast.Ohms, cell.Slow.Ohms, cell.Celsius, cell.JoulesPerK = 0, 0, celsius, 1e12
	if amps > 0 {
		return sim.Pack{Cell: cell, Charger: sim.Steady(amps)}
	}
	return sim.Pack{Cell: cell, Load: sim.Steady(-amps)}
}

func TestOWFSReadsTheSameValues(t *testing.T) {
	need(t, "owserver", "owserver")
	bench, port := serve(t)
	ds2755 := bench.AddDS2755(0x11, steady(0.3, 41.5, 0.004))
	ds2761 := bench.AddDS2761(0x22, sim.GradeB, steady(0.8, -7.125, -0.005))
	ds2770 := bench.AddDS2770(0x33, sim.GradeB, steady(0.55, 0.25, -0.003))
	ds2755.Poke(0x10, 0x12, 0x34)
	ds2761.Poke(0x10, 0xF0, 0x01)
	ds2761.Poke(0x00, 0x01)
	ds2770.Poke(0x10, 0x40, 0x00)
	ds2770.Poke(0x02, 0x01, 0x40)
	eventually(t, "the DS2770's first current", func() bool { return ds2770.Peek(0x0E) != 0 })

	ours := map[string]map[string]json.RawMessage{}
	for line := range strings.Lines(output(t, packscope(t, "--serial", port, "read", "--json"), 0)) {
		var reading map[string]json.RawMessage
		must(t, json.Unmarshal([]byte(line), &reading))
		ours[strings.Trim(string(reading["id"]), `"`)] = reading
	}
	a, b, c := wire.Format(ds2755.Address()), wire.Format(ds2761.Address()), wire.Format(ds2770.Address())
	server := startOWServer(t, port, b)
	owread := func(id, property string) float64 {
		text := output(t, exec.Command("owread", "-s", server, "/uncached/"+id+"/"+property), 0)
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		must(t, err)
		return value
	}
	const oneCount, undefinedBits = 6.3e-6, 13.7e-6 // OWFS keeps the current's three undefined bits
	for _, p := range []struct {
		id, theirs, ours  string
		factor, tolerance float64
	}{
		{a, "volt", "voltage_v", 1, 0}, {b, "volt", "voltage_v", 1, 0}, {c, "volt", "voltage_v", 1, 0},
		{a, "temperature", "temperature_c", 1, 0}, {b, "temperature", "temperature_c", 1, 0}, {c, "temperature", "temperature_c", 1, 0},
		{a, "volthours", "charge_ah", 0.020, oneCount}, {b, "volthours", "charge_ah", 0.025, oneCount}, {c, "volthours", "charge_ah", 0.025, oneCount},
		{a, "vis", "current_a", 0.020, undefinedBits}, {b, "vis", "current_a", 0.025, undefinedBits},
		{a, "vis_avg", "average_current_a", 0.020, 1e-8}, {c, "timer", "elapsed_s", 1.0 / 3600, 0},
	} {
		mine, err := strconv.ParseFloat(string(ours[p.id][p.ours]), 64)
		if theirs := owread(p.id, p.theirs); err != nil || mine == 0 || math.Abs(theirs-mine*p.factor) > p.tolerance+1e-9 {
			t.Errorf("%s %s: OWFS says %v, we say %v (%v)", p.id, p.theirs, theirs, mine*p.factor, err)
		}
	}
	if owread(b, "cc") != 1 || owread(b, "dc") != 0 || string(ours[b]["charge_fet"]) != "false" || string(ours[b]["discharge_fet"]) != "true" {
		t.Errorf("the FETs differ: %s", ours[b])
	}
	// OWFS gives 0 for any DS2770's current, so compare the bytes that it reads.
	memory := output(t, exec.Command("owread", "-s", server, "/uncached/"+c+"/memory"), 0)
	if memory[0x0E:0x10] != "\xFF\xD0" || string(ours[c]["current_a"]) != "-0.003" {
		t.Errorf("the DS2770's current: OWFS reads % X, we say %s", memory[0x0E:0x10], ours[c]["current_a"])
	}
	if v := bench.Violations(); v != nil {
		t.Errorf("violations: %v", v)
	}
}
