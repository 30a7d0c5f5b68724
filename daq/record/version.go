package record

import "runtime/debug"

// version is set by the release script, through the linker.
var version string

// Version names this build of rigd, as every run and report records it.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "0.1.0-dev"
}
