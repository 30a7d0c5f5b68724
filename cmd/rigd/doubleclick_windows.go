package main

import "golang.org/x/sys/windows"

// keepConsoleRunning switches off "quick edit", in which a click into the window
// holds up every write to it. Where there is no console, there is nothing to do.
func keepConsoleRunning() {
	var mode uint32
	if windows.GetConsoleMode(windows.Stdin, &mode) == nil {
		_ = windows.SetConsoleMode(windows.Stdin, mode&^windows.ENABLE_QUICK_EDIT_MODE|windows.ENABLE_EXTENDED_FLAGS)
	}
}
