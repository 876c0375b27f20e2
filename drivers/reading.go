package drivers

import (
	"slices"
	"strings"
	"time"

	"github.com/packscope/packscope/drivers/unit"
)

// Quantity is something that is measured and charted.
type Quantity uint8

// The quantities. Positive current charges the cell.
const (
	NoQuantity Quantity = iota
	Voltage
	Current
	Temperature
	Charge // the accumulator
	StateOfCharge
	AverageCurrent
	Duty    // of a pulse charge, from 0 to 1
	Gate    // 1 while a charger lets its current through
	Warming // the rate at which the temperature rises

	// QuantityCount sizes arrays that are indexed by a Quantity.
	QuantityCount
)

// Quantities yields every quantity in turn.
func Quantities(yield func(Quantity) bool) {
	for q := Voltage; q < QuantityCount && yield(q); q++ {
		continue
	}
}

var quantities = [QuantityCount]struct {
	label, key string
	unit       unit.Unit
}{
	Voltage:        {"Voltage", "voltage", unit.Volt},
	Current:        {"Current", "current", unit.Ampere},
	Temperature:    {"Temperature", "temperature", unit.Celsius},
	Charge:         {"Charge", "charge", unit.AmpHour},
	StateOfCharge:  {"State of charge", "soc", unit.Percent},
	AverageCurrent: {"Average current", "average_current", unit.Ampere},
	Duty:           {"Duty", "duty", unit.None},
	Gate:           {"CC on", "cc_on", unit.None},
	Warming:        {"dT/dt", "dt_dt", unit.CelsiusPerMinute},
}

func (q Quantity) String() string { return quantities[q].label }

// Unit is what the quantity's amounts are in.
func (q Quantity) Unit() unit.Unit { return quantities[q].unit }

// Key is the quantity's name in JSON and CSV, such as "voltage_v".
func (q Quantity) Key() string { return quantities[q].key + q.Unit().KeySuffix() }

// QuantitySet is a set of quantities.
type QuantitySet uint16

// SetOf returns the set of some quantities.
func SetOf(qs ...Quantity) (set QuantitySet) {
	for _, q := range qs {
		set |= 1 << q
	}
	return set
}

// Has reports whether a quantity is in the set.
func (s QuantitySet) Has(q Quantity) bool { return s&SetOf(q) != 0 }

// Measure is the value of one quantity.
type Measure struct {
	Amount    float64
	Known     bool
	OverRange bool
}

// State is what a device is doing, in a word.
type State string

// The states that several chips share. Each driver may add its own.
const (
	Absent      State = "absent"
	Unknown     State = "unknown"
	Asleep      State = "asleep"
	Idle        State = "idle"
	Charging    State = "charging"
	Discharging State = "discharging"
	Done        State = "done"
	Fault       State = "fault"
)

// Tone is the kind of a state, which decides how it is drawn.
type Tone uint8

// The tones, from the least to the most worth noticing.
const (
	Quiet Tone = iota
	Draining
	Filling
	Tapering
	Complete
	Stalled
	Notable
	Missing
	Alarming
)

// StateInfo describes a state.
type StateInfo struct {
	Tone Tone
	// Inferred is set when no register says this state outright.
	Inferred bool
}

var sharedStates = map[State]StateInfo{
	Absent: {Tone: Missing}, Asleep: {Tone: Stalled, Inferred: true}, Charging: {Tone: Filling},
	Discharging: {Tone: Draining}, Done: {Tone: Complete}, Fault: {Tone: Alarming},
}

// Describe returns what is known of a state. The chip may be nil.
func (c *Chip) Describe(s State) StateInfo {
	if c != nil {
		if info, own := c.States[s]; own {
			return info
		}
	}
	return sharedStates[s]
}

// Flag is a condition that a chip reports until it is cleared or has passed.
type Flag struct {
	Name    string
	Meaning string
	// IsFault tells a fault from a mere notice.
	IsFault bool
	Raised  bool
}

// Switch is a FET or a pin.
type Switch struct {
	Key, Label string
	// Short is a label of at most eight characters.
	Short string
	On    bool
}

// Detail is a further figure that only some chips have.
type Detail struct {
	// Key, with the unit's suffix, is the detail's name in JSON.
	Key, Label string
	Value      unit.Value
}

// The keys of details that screens treat specially.
const (
	TimeToFull       = "time_to_full"
	ChargeEndsIn     = "charge_ends_in"
	WarmingThreshold = "dt_dt_threshold"
)

// DutySource is where a duty cycle was measured.
type DutySource string

// The sources.
const (
	FromPin DutySource = "pin"
	FromBus DutySource = "bus"
)

// Moment is an event with no length: a word for its lane, and a sentence.
type Moment struct{ Label, Text string }

// Reading is all that a device says at one moment.
type Reading struct {
	State    State
	Measures [QuantityCount]Measure
	// Held names the quantities whose registers the chip has stopped updating.
	Held     QuantitySet
	Flags    []Flag
	Switches []Switch
	Details  []Detail
	// Note explains the state where a word is not enough.
	Note string
	// Cause is the likely reason why a charge ended. It is inferred.
	Cause string
	// DutySource says where a known Duty comes from.
	DutySource DutySource
	// Moment is something that has happened since the reading before.
	Moment Moment
	// Pending is set while a few more seconds of watching will tell more.
	Pending bool
}

// Raised names the flags that are up.
func (r *Reading) Raised() []string {
	names := []string{}
	for _, f := range r.Flags {
		if f.Raised {
			names = append(names, f.Name)
		}
	}
	return names
}

// Faults names the raised flags that are faults, with spaces between.
func (r *Reading) Faults() string {
	var names []string
	for _, f := range r.Flags {
		if f.Raised && f.IsFault {
			names = append(names, f.Name)
		}
	}
	return strings.Join(names, " ")
}

// AddDetail appends a further figure.
func (r *Reading) AddDetail(key, label string, value unit.Value) {
	r.Details = append(r.Details, Detail{key, label, value})
}

// SameCondition reports whether state, flags and switches are all the same.
func (r *Reading) SameCondition(other *Reading) bool {
	return r.State == other.State && slices.Equal(r.Flags, other.Flags) && slices.Equal(r.Switches, other.Switches)
}

// Measure decodes measurement fields into the reading.
func (r *Reading) Measure(im *Image, s Settings, fields ...*Field) {
	for _, f := range fields {
		counts := f.Counts(im)
		r.Measures[f.Measures] = Measure{f.Value(counts, s).Amount, true, f.OverRange(counts)}
	}
}

// Decoder turns register images into readings. It is a value: Decode leaves it
// as it was and returns the decoder for the next image, so a doubtful image can
// be tried and thrown away.
type Decoder interface {
	Decode(at time.Time, im *Image) (Reading, Decoder)
}

// Flow tells charging, idle and discharging from the current in counts. The
// band around zero is wider on the way out, so noise does not flip the state.
func Flow(counts int, previous State) State {
	const leaveIdle, enterIdle = 4, 2
	switch {
	case counts > leaveIdle, counts > enterIdle && previous == Charging:
		return Charging
	case counts < -leaveIdle, counts < -enterIdle && previous == Discharging:
		return Discharging
	}
	return Idle
}
