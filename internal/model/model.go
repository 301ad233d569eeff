// Package model numbers the chip's timing and energy model, and the form of its results.
package model

// Number rises when a correction to that model changes what the same input gives on the same platform.
// Results carry it, and docs/timing.md lists what each number changed.
const Number = 2

// StatsSchema is the version of the JSON that a run on the chip and a replay both write.
const StatsSchema = 1
