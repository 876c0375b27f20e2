// Package conformance runs the same driver checks over every adapter. The
// kernel's adapters join in when the tests run inside the kernel rig, which
// "make test-kernel" boots.
package conformance
