package web

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"rigd/daq"
)

func (s *server) metrics() handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(prometheus.CollectorFunc(s.collect), collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	h := promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	return func(w http.ResponseWriter, r *http.Request) error {
		h.ServeHTTP(w, r)
		return nil
	}
}

// collect reads the station's status at each scrape, so that acquisition counts nothing twice.
func (s *server) collect(out chan<- prometheus.Metric) {
	const counter, gauge = prometheus.CounterValue, prometheus.GaugeValue
	type labels = prometheus.Labels
	emit := func(kind prometheus.ValueType, name, help string, value float64, with labels) {
		desc := prometheus.NewDesc("rigd_"+name, help, nil, with)
		metric, err := prometheus.NewConstMetric(desc, kind, value)
		if err != nil {
			metric = prometheus.NewInvalidMetric(desc, err)
		}
		out <- metric
	}
	truth := map[bool]float64{true: 1}
	status := s.station.Status()
	emit(gauge, "build_info", "The version of rigd.", 1, labels{"version": status.Version})
	for name, h := range status.Instruments {
		of := labels{"instrument": name}
		emit(gauge, "instrument_connected", "Whether the instrument is sending.", truth[h.Connected], of)
		emit(counter, "instrument_frames_total", "Frames read.", float64(h.Frames), of)
		emit(counter, "instrument_bad_frames_total", "Frames that could not be understood.", float64(h.BadFrames), of)
	}
	for name, rig := range status.Rigs {
		for _, state := range []string{daq.Idle, daq.Armed, daq.Recording} {
			emit(gauge, "rig_state", "1 for the state that the rig is in.", truth[rig.State == state], labels{"rig": name, "state": state})
		}
	}
	store := status.Store
	emit(counter, "samples_durable_total", "Samples stored.", float64(store.Durable), nil)
	emit(gauge, "samples_pending", "Samples that wait for the disk.", float64(store.Pending), nil)
	emit(gauge, "store_commit_seconds", "How long the last commit took.", store.CommitSeconds, nil)
	emit(gauge, "store_failing", "Whether the last commit failed.", truth[store.Error != ""], nil)
	emit(gauge, "store_bytes", "The size of the store.", float64(store.Bytes), nil)
	if store.FreeBytes >= 0 {
		emit(gauge, "disk_free_bytes", "Free space on the store's disk.", float64(store.FreeBytes), nil)
	}
	if status.Influx != nil {
		emit(gauge, "influx_backlog_samples", "Samples that wait for InfluxDB.", float64(status.Influx.Backlog), nil)
		emit(gauge, "influx_failing", "Whether forwarding is failing.", truth[status.Influx.Error != ""], nil)
	}
	problems := map[bool]float64{}
	for _, p := range status.Problems {
		problems[p.Fault]++
	}
	for severity, fault := range map[string]bool{"fault": true, "warning": false} {
		emit(gauge, "problems", "Problems that the status names.", problems[fault], labels{"severity": severity})
	}
	s.collectStructures(emit)
	emit(gauge, "event_streams", "Pages and programs that follow the events.", float64(len(s.streams.places)), nil)
}
