// Package protocol finds the code for a driver's name. A new driver is added here.
package protocol

import (
	"rigd/config"
	"rigd/drivers/and"
	"rigd/drivers/dataq"
	"rigd/drivers/hbm"
	"rigd/drivers/internal/scale"
	"rigd/drivers/internal/wire"
	"rigd/drivers/keller"
	"rigd/drivers/mark10"
	"rigd/drivers/modbus"
	"rigd/drivers/px409"
	"rigd/drivers/sics"
	"rigd/drivers/text"
)

// Streams holds the drivers whose device has a port to itself.
var Streams = map[string]func(config.Instrument) wire.Stream{
	"text":   text.New,
	"scale":  scale.New,
	"mark10": mark10.New,
	"sics":   sics.New,
	"and":    and.New,
	"hbm":    hbm.New,
	"px409":  px409.New,
	"dataq":  dataq.New,
}

// Pollers holds the drivers whose devices can share a bus.
var Pollers = map[string]func(config.Instrument) wire.Poller{
	"modbus": modbus.New,
	"keller": keller.New,
}
