// Package handover holds what plans and replay take the gap between two tasks of a slave to be.
package handover

// decisionCycles is about what the master takes from a task's end to the next one's start.
const decisionCycles = 2000

// Ns returns the time of a signal to the master, its decision, and a signal back.
func Ns(signalNs, masterMHz float64) float64 {
	return signalNs + signalNs + decisionCycles*1000/masterMHz
}
