// Package e2e tests the built program from outside, and against programs and
// data that we did not write. A test that lacks one skips and says why; with
// CI=true it fails instead.
package e2e
