// Records the values that say what a finding's tests lack. xeric adds this to a file, with a number after each
// `xericValues`, and fills in the path. `runner/values/records.rs` has the format.

package woven

import (
	xericValuesFmt "fmt"
	xericValuesMath "math"
	xericValuesOS "os"
	xericValuesReflect "reflect"
	xericValuesSync "sync"
)

var (
	xericValuesLock xericValuesSync.Mutex
	// For each probe and each kind of value, the least distance so far.
	xericValuesNearest = map[[2]int]float64{}
)

func xericValuesWrite(probe, kind int, distance float64, format string, values ...interface{}) {
	xericValuesLock.Lock()
	defer xericValuesLock.Unlock()
	if least, isKnown := xericValuesNearest[[2]int{probe, kind}]; isKnown && least <= distance {
		return
	}
	xericValuesNearest[[2]int{probe, kind}] = distance
	file, err := xericValuesOS.OpenFile("records", xericValuesOS.O_APPEND|xericValuesOS.O_CREATE|xericValuesOS.O_WRONLY, 0666)
	if err == nil {
		_, _ = file.WriteString(xericValuesFmt.Sprintf(format, values...))
		_ = file.Close()
	}
}

func xericValuesNumber(value interface{}) float64 {
	switch own := xericValuesReflect.ValueOf(value); {
	case own.Kind() >= xericValuesReflect.Int && own.Kind() <= xericValuesReflect.Int64:
		return float64(own.Int())
	case own.Kind() >= xericValuesReflect.Uint && own.Kind() <= xericValuesReflect.Uintptr:
		return float64(own.Uint())
	case own.Kind() == xericValuesReflect.Float32 || own.Kind() == xericValuesReflect.Float64:
		return own.Float()
	}
	return xericValuesMath.NaN()
}

func xericValuesTruth(probe int, value bool) bool {
	kind := 2
	if value {
		kind = 3
	}
	xericValuesWrite(probe, kind, 0, "truth %d %t\n", probe, value)
	return value
}

func xericValuesCompared(probe int, one, other interface{}) bool {
	left, right := xericValuesNumber(one), xericValuesNumber(other)
	const format = "compared %d %.15g %.15g\n"
	switch {
	case left < right:
		xericValuesWrite(probe, -1, right-left, format, probe, left, right)
	case left > right:
		xericValuesWrite(probe, 1, left-right, format, probe, left, right)
	case left == right:
		xericValuesWrite(probe, 0, 0, format, probe, left, right)
	default:
		xericValuesWrite(probe, 4, 0, "other %d\n", probe)
	}
	return true
}
