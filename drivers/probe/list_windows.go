package probe

import (
	"strings"

	"go.bug.st/serial/enumerator"
)

// List returns the computer's serial ports, without opening any.
func List() ([]SerialPort, error) {
	details, err := enumerator.GetDetailedPortsList()
	ports := []SerialPort{}
	for _, d := range details {
		p := SerialPort{Device: d.Name, Name: d.Name}
		if d.IsUSB {
			p.USB = &USB{
				VendorID: strings.ToLower(d.VID), ProductID: strings.ToLower(d.PID),
				Manufacturer: d.Manufacturer, Product: d.Product, Serial: d.SerialNumber,
			}
			if d.SerialNumber == "" {
				p.Notes = []string{"it has no serial number, so its name holds only while it stays in the same USB socket"}
			}
		}
		ports = append(ports, p)
	}
	return ports, err
}
