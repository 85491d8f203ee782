// Package iwi is the IWI radio HTTP API, over any [Transceiver].
package iwi
