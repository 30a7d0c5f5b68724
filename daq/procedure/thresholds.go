package procedure

// These thresholds serve both the recording and the judging, or several kinds of test.
// Every other stands beside the one rule that uses it. Those that users may set are Settings.
const (
	// shortestTick is the time over which fast readings are averaged before their shape is
	// looked at. It is just under one cycle of 50 Hz mains. Peaks are never averaged.
	shortestTick = 0.0199 // s
	// noiseReach is how many standard deviations noise may reach in a long record.
	noiseReach = 6
	// longestLag is how late a displacement on a second port may be.
	longestLag = 0.6 // s

	// emptyShare of the peak is what may be left when nothing pulls on the sensor.
	emptyShare = 0.02
	// holdingShare of its peak is what a specimen carries while it counts as whole.
	// It is well over a half, since one that tears in two plies keeps just about that.
	holdingShare = 0.6
	// snapShare of the peak is more than a machine takes off between two readings.
	snapShare = 0.4
	// A load that is all on within shockTime may ring down to half, with nothing broken.
	shockTime = 0.5 // s
	// knockTime is less than the quickest test takes to reach its peak.
	knockTime = 0.2 // s

	// handLimit is the most that a person puts on a load cell, even with a spanner.
	handLimit = 1000 // N
	// handTime is the longest that a hand keeps a force steady.
	handTime = 3 // s
	// shortestSlide is the least time in which a specimen can be seen to slide.
	shortestSlide = 0.6 // s
	// limitShare of its capacity is where a sensor may be at its limit.
	limitShare = 0.98
)
