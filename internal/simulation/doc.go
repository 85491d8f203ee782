// Package simulation runs whole stations on a fake clock: the real engine and
// drivers, against the simulators, under a random operator and failing links.
// A judge that sees only the hardware and the operator checks the safety rules.
//
// It is all tests. A seed chooses the station and all that happens to it:
//
//	go test ./internal/simulation                                # a quick slice
//	go test ./internal/simulation -v -timeout 0 -cycles 1000000  # the long run
//	go test ./internal/simulation -seed 17                       # one run again
//
// The seed does not fix the order of goroutines within one instant, so a rare
// failure may need -count to show again.
package simulation
