// Package ds2755 drives the DS2755, a 1-Wire fuel gauge with snapshot and
// alarms. The DS2756 has the same family code and cannot be told from it.
package ds2755
