package service

import (
	"cmp"
	"log/slog"

	"github.com/shackkit/shack"
	"github.com/shackkit/shack/tci"
)

func tciKinds() []radioKind { return []radioKind{{"tci", []string{"address"}, buildTCI}} }

// buildTCI looks on this machine unless told otherwise, as Thetis listens only there.
func buildTCI(_ *builder, entry RadioSettings, log *slog.Logger) (shack.Radio, error) {
	addr := cmp.Or(entry.Address, "127.0.0.1")
	return tci.New(addr, tci.Config{Logger: log}), at("address", tci.ValidateAddress(addr))
}
