package config

import "strings"

// readFrames reads how frames end, and which of them hold no reading.
func readFrames(t *table, x *Text) {
	if x.FrameEnd = t.text("frame_end", ""); strings.Contains(x.FrameEnd, `\`) {
		t.fail("frame_end", `'%s' in single quotes holds a backslash; use double quotes, as in "\u0003" for ETX`, x.FrameEnd)
	}
	x.Banner = t.text("banner", "")
	x.Ignore = readPattern(t, "ignore")
	x.IdleGap = t.duration("idle_gap", 0)
}

func readCommands(t *table, in *Instrument) {
	x, end := in.Text, t.text("terminator", "\n")
	if strings.Contains(end, `\`) {
		t.fail("terminator", `'%s' in single quotes holds a backslash; write "%[1]s"`, end)
	}
	for _, command := range t.texts("start") {
		x.Start = append(x.Start, command+end)
	}
	for _, command := range t.texts("stop") {
		x.Stop = append(x.Stop, command+end)
	}
	x.Timeout = t.duration("timeout", 0)
	switch poll := t.text("poll", ""); {
	case poll != "" && in.PulseDTR:
		t.fail("poll", `"poll" and dtr = "pulse" both ask for a reading; keep one`)
	case poll != "":
		x.Poll, in.Polled, in.Rate = poll+end, true, readRate(t, 10, 1000)
	case in.PulseDTR:
		in.Polled, in.Rate = true, readRate(t, 2, 5) // a pulse takes 150 ms
	case x.Timeout != 0:
		t.fail("timeout", `"timeout" is for the answer to "poll", which is not set; for a device that streams, set "silence"`)
	case t.has("rate"):
		t.fail("rate", `"rate" says how often to send "poll", which is not set; a device that streams keeps its own rate`)
	}
}
