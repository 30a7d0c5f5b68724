package web

import (
	"cmp"
	"net/http"
	"time"

	"rigd/analysis/units"
	"rigd/daq"
	"rigd/daq/internal/thin"
	"rigd/daq/record"
)

func (s *server) rigRoutes() []route {
	const rig, channel = "/rigs/{rig}", "/rigs/{rig}/channels/{channel}"
	return []route{
		post(rig+"/arm", "arm", "Make a rig wait for a specimen", s.arm).forTechnicians(),
		post(rig+"/stop", "stop", "Disarm a rig, and end its run if it has one", s.stop).forTechnicians(),
		post(rig+"/tare", "tare", "Take the present readings as zero", s.tare).forTechnicians(),
		post(rig+"/weight", "weight", "Enter a weight on a beam rig that has no load cell", s.weight).forTechnicians(),
		get(rig+"/buffer", "buffer", "The rolling buffer's curve, thinned", s.buffer).through(s.readers).taking(pointsParameter, parameters(
			"from: a time, such as 14:30:05 or RFC 3339, or an age such as 5m", "to: a time or an age")),
		get(rig+"/stretches", "stretches", "The tests that show in the rolling buffer", s.stretches).through(s.readers),
		post(rig+"/capture", "capture", "Make a run of a stretch of the rolling buffer", s.capture).forTechnicians(),
		post(channel+"/measure", "measure", "Average a channel's raw readings over the coming seconds", s.measure).forTechnicians(),
		post(channel+"/calibrate", "calibrate", "Fit a calibration and, unless it is a dry run, store and use it", s.calibrate),
	}
}

func (s *server) arm(r *http.Request, arming daq.Arming) (daq.RigStatus, error) {
	arming.Operator = operator(r, arming.Operator)
	if err := s.station.Arm(r.Context(), r.PathValue("rig"), arming); err != nil {
		return daq.RigStatus{}, err
	}
	return s.station.Status().Rigs[r.PathValue("rig")], nil
}

type stopped struct {
	Run *record.Run `json:"run"`
}

func (s *server) stop(r *http.Request, _ struct{}) (stopped, error) {
	run, err := s.station.Stop(r.Context(), r.PathValue("rig"))
	return stopped{run}, err
}

type tareRequest struct {
	Channels []string `json:"channels"`
}

func (s *server) tare(r *http.Request, req tareRequest) (map[string]units.Quantity, error) {
	return s.station.Tare(r.PathValue("rig"), req.Channels...)
}

func (s *server) weight(r *http.Request, w daq.Weight) (units.Quantity, error) {
	return s.station.EnterWeight(r.PathValue("rig"), w)
}

func (s *server) buffer(r *http.Request) (*thin.Curve, error) {
	q := queryOf(r)
	from, to, points := q.moment("from"), q.moment("to"), q.points()
	if q.err != nil {
		return nil, q.err
	}
	run, samples, err := s.station.Buffered(r.PathValue("rig"), from, to)
	if err != nil {
		return nil, err
	}
	return thin.Run(&run, samples, record.Whole, points)
}

func (s *server) stretches(r *http.Request) ([]daq.Stretch, error) {
	return s.station.Stretches(r.Context(), r.PathValue("rig"))
}

func (s *server) capture(r *http.Request, req daq.CaptureRequest) (record.Run, error) {
	req.Operator, req.By = operator(r, req.Operator), author(r, req.By)
	return s.station.Capture(r.Context(), r.PathValue("rig"), req)
}

type measureRequest struct {
	Seconds float64 `json:"seconds"`
}

func (s *server) measure(r *http.Request, req measureRequest) (daq.Measurement, error) {
	over := time.Duration(min(cmp.Or(req.Seconds, 2), 3600) * 1e9)
	return s.station.Measure(r.Context(), r.PathValue("rig"), r.PathValue("channel"), over)
}

type calibrated struct {
	record.Calibration
	Warnings []string `json:"warnings"`
}

func (s *server) calibrate(r *http.Request, req daq.CalibrationRequest) (calibrated, error) {
	req.By = author(r, req.By)
	c, err := s.station.Calibrate(r.Context(), r.PathValue("rig"), r.PathValue("channel"), req)
	if err != nil {
		return calibrated{}, err
	}
	capacity := s.station.Status().Rigs[c.Rig].Channels[c.Channel].Capacity
	return calibrated{*c, orEmpty(daq.CalibrationWarnings(c, capacity))}, nil
}
