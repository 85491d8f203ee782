package service

import "runtime/debug"

// Version returns the version of this module in the running program, as the Go
// tool recorded it, or "(devel)".
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == "github.com/shackkit/shack" && module.Version != "" {
				return module.Version
			}
		}
	}
	return "(devel)"
}
