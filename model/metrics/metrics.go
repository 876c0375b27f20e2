// Package metrics serves how a bench stands to Prometheus. It only ever reads,
// and says nothing of an absent device but that it is absent.
package metrics

import (
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/history"
)

// Bench is what is reported on.
type Bench interface {
	Present() history.Snapshot
	Status() history.Status
}

// ParseAddress reads HOST:PORT. A port alone means loopback.
func ParseAddress(text string) (string, error) {
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port = "", text
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return "", fmt.Errorf("%q is neither a port, such as 9750, nor an address, such as 0.0.0.0:9750", text)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, port), nil
}

// Serve answers on an address until stop is called.
func Serve(address string, b Bench) (stop func() error, err error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve metrics: %w", err)
	}
	server := &http.Server{Handler: handler(b), ReadHeaderTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 5 * time.Minute}
	ended := make(chan error, 1)
	go func() { ended <- server.Serve(listener) }()
	return func() error {
		closing := server.Close()
		if err := <-ended; !errors.Is(err, http.ErrServerClosed) {
			return fmt.Errorf("the metrics server had stopped: %w", err)
		}
		return closing
	}, nil
}

// handler answers GET /metrics, and nothing else.
func handler(b Bench) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { collect(out, b) }))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true, MaxRequestsInFlight: 8}))
	return mux
}

// quantities are in Prometheus's base units.
var quantities = []struct {
	drivers.Quantity
	name, help string
	factor     float64
}{
	{drivers.Voltage, "voltage_volts", "The pack's voltage.", 1},
	{drivers.Current, "current_amperes", "The current; positive charges the cell.", 1},
	{drivers.AverageCurrent, "average_current_amperes", "The chip's own average of the current.", 1},
	{drivers.Temperature, "temperature_celsius", "The chip's temperature.", 1},
	{drivers.Charge, "charge_coulombs", "The chip's accumulator; 3600 is one ampere-hour.", 3600},
	{drivers.StateOfCharge, "state_of_charge_ratio", "The state of charge, from 0 to 1.", 0.01},
	{drivers.Duty, "duty_ratio", "The duty of a pulse charge, from 0 to 1.", 1},
}

// emitter sends metrics that share some labels.
type emitter struct {
	out    chan<- prometheus.Metric
	labels prometheus.Labels
}

func (e emitter) with(name, value string) emitter {
	labels := prometheus.Labels{name: strings.ToValidUTF8(value, "?")}
	maps.Copy(labels, e.labels)
	return emitter{e.out, labels}
}

func (e emitter) gauge(name, help string, value float64) {
	e.out <- prometheus.MustNewConstMetric(prometheus.NewDesc("packscope_"+name, help, nil, e.labels), prometheus.GaugeValue, value)
}

func (e emitter) truth(name, help string, holds bool) {
	e.gauge(name, help, map[bool]float64{true: 1}[holds])
}

func (e emitter) counter(name, help string, value int) {
	e.out <- prometheus.MustNewConstMetric(prometheus.NewDesc("packscope_"+name, help, nil, e.labels), prometheus.CounterValue, float64(value))
}

func collect(out chan<- prometheus.Metric, b Bench) {
	snap, status, all := b.Present(), b.Status(), emitter{out: out}
	all.truth("recording", "Whether a recording is being written without trouble.", status.File.Use == history.Writing && status.File.Problem == nil)
	all.gauge("limits_crossed", "How many of the bench file's limits are crossed.", float64(len(status.Alarms)))
	for _, link := range snap.Links {
		e := all.with("link", link.Name)
		e.truth("link_up", "Whether the connection works.", link.Problem == nil)
		e.counter("link_errors_total", "Failed transactions on the connection.", link.Errors)
	}
	for i := range snap.Devices {
		if d := &snap.Devices[i]; d.Chip != nil {
			collectDevice(all.with("id", string(d.ID)).with("chip", d.ChipName()).with("name", d.Name).with("simulated", strconv.FormatBool(d.Simulated)), d)
		}
	}
}

func collectDevice(e emitter, d *history.Device) {
	e.truth("device_up", "Whether the device answers.", !d.Absent)
	e.counter("device_errors_total", "Failed reads of the device.", d.Errors)
	if d.Absent {
		return
	}
	e.with("state", string(d.Reading.State)).truth("state", "The state that the device is in.", true)
	for _, q := range quantities {
		m := d.Reading.Measures[q.Quantity]
		if m.OverRange {
			e.with("quantity", q.name).truth("over_range", "A quantity that is beyond what the chip can measure, and is left out.", true)
		} else if m.Known {
			e.gauge(q.name, q.help, unit.Tidy(m.Amount*q.factor))
		}
	}
	for _, f := range d.Reading.Flags {
		e.with("flag", f.Name).truth("flag", "Whether a flag of the chip is raised.", f.Raised)
	}
	for _, s := range d.Reading.Switches {
		e.with("switch", s.Key).truth("switch_on", "Whether a FET or a pin is on.", s.On)
	}
}
