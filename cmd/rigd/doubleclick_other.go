//go:build !windows

package main

func keepConsoleRunning() {}
