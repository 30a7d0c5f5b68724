package drivers

import (
	"math"
	"strconv"

	"rigd/drivers/internal/timing"
)

// follow times a frame by the device's clock.
func (f *feed) follow(row []float64, now int64) {
	value := row[f.in.Clock.Field]
	if math.IsInf(value, -1) { // a bare overload word has no time of its own
		if f.emitted > 0 {
			now = f.last
		}
		f.emit(row, timing.Stamp{Time: now})
		return
	}
	tick, ok := f.clock.Tick(value)
	if !ok {
		f.rejectClock(row)
		return
	}
	if f.restarted {
		f.resolve(f.clock.Expire)
		f.clock.Restart()
		f.restarted = false
	} else if len(f.doubted) > 0 {
		f.resolve(func() (timing.Stamp, bool) { return f.clock.Settle(tick) })
	}
	if s, ok := f.clock.Next(tick, now); ok {
		f.emit(row, s)
	} else {
		f.doubted = append(f.doubted, row...)
	}
}

// resolve emits or rejects the frame in doubt, if there is one.
func (f *feed) resolve(judge func() (timing.Stamp, bool)) {
	if len(f.doubted) == 0 {
		return
	}
	if s, ok := judge(); ok {
		f.emit(f.doubted, s)
	} else {
		f.rejectClock(f.doubted)
	}
	f.doubted = f.doubted[:0]
}

func (f *feed) rejectClock(row []float64) {
	f.frames.Reject(strconv.AppendFloat([]byte("clock "), row[f.in.Clock.Field], 'g', 15, 64), "its clock is out of line")
}
