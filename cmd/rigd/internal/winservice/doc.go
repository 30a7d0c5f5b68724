// Package winservice installs, removes and runs rigd as a Windows service.
package winservice
