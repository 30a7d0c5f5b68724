package store

import (
	"context"
	"database/sql"
	"encoding/json"

	"rigd/daq/record"
)

// AddCalibration stores a calibration, as an entry. None is ever changed or removed.
func (tx *Tx) AddCalibration(c *record.Calibration) error {
	data, err := json.Marshal(c)
	if err != nil {
		return err
	}
	return tx.AddEntry(&record.Entry{ID: c.ID, Kind: record.KindCalibration, Key: c.Rig + "/" + c.Channel, Time: c.Date, By: c.By, Body: data})
}

// Calibrations returns every calibration, in the order they were stored.
func (s *Store) Calibrations(ctx context.Context) ([]record.Calibration, error) {
	all := []record.Calibration{}
	err := s.each(ctx, `SELECT id, body, crc FROM entries WHERE kind = ? ORDER BY key`, []any{record.KindCalibration}, func(rows *sql.Rows) error {
		var id string
		var data []byte
		var crc int64
		if err := rows.Scan(&id, &data, &crc); err != nil {
			return err
		}
		all = append(all, record.Calibration{})
		return s.unmarshal("calibration "+id, data, crc, &all[len(all)-1])
	})
	return all, err
}
