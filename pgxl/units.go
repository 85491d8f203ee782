package pgxl

import "math"

const (
	// FloorDBm is the lowest power that a PGXL reports. It stands for no power,
	// although it is 1 W.
	FloorDBm = 30.0
	// MaxReturnLoss is the return loss in dB that stands for no reading.
	MaxReturnLoss = 60.0
)

// maxSWR stands for total reflection, so that every result can be printed.
const maxSWR = 99.9

// Watts converts a power in dBm. It does not treat [FloorDBm] specially.
func Watts(dBm float64) float64 { return math.Pow(10, (dBm-30)/10) }

// DBm converts a power in watts as a PGXL does: never below [FloorDBm].
func DBm(watts float64) float64 {
	if watts > 1 {
		return 10*math.Log10(watts) + 30
	}
	return FloorDBm
}

// SWR converts a return loss in dB to a ratio of at most 99.9. The sign does
// not matter: a status line's is negative and a radio's meter's positive.
func SWR(returnLoss float64) float64 {
	reflected := math.Pow(10, -math.Abs(returnLoss)/20)
	if swr := (1 + reflected) / (1 - reflected); swr < maxSWR {
		return swr
	}
	return maxSWR
}

// ReturnLoss converts a ratio to a positive return loss in dB. A perfect match,
// and 0 for no reading, give [MaxReturnLoss].
func ReturnLoss(swr float64) float64 {
	if swr > 1 {
		swr = min(swr, maxSWR)
		return min(20*math.Log10((swr+1)/(swr-1)), MaxReturnLoss)
	}
	return MaxReturnLoss
}
