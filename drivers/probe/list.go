package probe

// A SerialPort is one of the computer's ports.
type SerialPort struct {
	Device string `json:"device"`
	// Name is the one for the lab file: where the system offers it, one that survives replugging.
	Name string `json:"name"`
	USB  *USB   `json:"usb,omitempty"`
	// Notes say what is worth knowing before it is used.
	Notes []string `json:"notes,omitempty"`
}

// USB is the identity of a USB device.
type USB struct {
	VendorID     string `json:"vendor_id"`
	ProductID    string `json:"product_id"`
	Manufacturer string `json:"manufacturer,omitempty"`
	Product      string `json:"product,omitempty"`
	Serial       string `json:"serial,omitempty"`
}
