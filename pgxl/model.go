package pgxl

// Model is a kind of device, named as a FlexRadio names it.
type Model string

// The models.
const (
	PowerGeniusXL Model = "PowerGeniusXL"
	TunerGeniusXL Model = "TunerGeniusXL"
)

// Each device serves TCP, and announces itself by UDP, on one port number.
const (
	AmplifierPort = 9008
	TunerPort     = 9010
)

// Port returns [TunerPort] for the tuner and [AmplifierPort] otherwise.
func (m Model) Port() int {
	if m == TunerGeniusXL {
		return TunerPort
	}
	return AmplifierPort
}
