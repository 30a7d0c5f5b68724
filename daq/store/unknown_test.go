package store

import (
	"encoding/json"
	"strings"
	"testing"

	"rigd/daq/record"
)

func TestAnEditKeepsWhatANewerRigdWrote(t *testing.T) {
	s, run := openIn(t, t.TempDir()), newRun("warp")
	run.Batch, run.Marks = "b1", map[string]record.Mark{"peak": {Time: 1, Force: 2}}
	run.Audit = []record.Change{{Time: noon, Action: "note", Text: "first"}}
	must(t, s.Write(t.Context(), func(tx *Tx) error { return tx.Create(run) }))
	endRun(t, s, run.ID)
	stored := func() string {
		texts, err := s.texts(t.Context(), `SELECT json FROM records`)
		must(t, err)
		return texts[0]
	}
	newer := strings.NewReplacer(`"rig":`, `"hue":{"n":12345678901234567890},"rig":`, `"unit":"N"`, `"unit":"N","serial":"x7"`,
		`"force":2`, `"force":2,"sure":true`, `"text":"first"`, `"text":"first","signed":"ana"`).Replace(stored())
	must(t, s.Write(t.Context(), func(tx *Tx) error {
		return tx.exec(`UPDATE records SET json = ?, crc = ?`, []byte(newer), checksum([]byte(newer)))
	}))
	must(t, s.Write(t.Context(), func(tx *Tx) error {
		_, err := tx.Update(run.ID, func(r *record.Run) error {
			r.Batch, r.Channels[0].Tare = "", 3
			r.Audit = append(r.Audit, record.Change{Time: noon, Action: "amend"})
			return nil
		})
		return err
	}))
	var got struct {
		Hue      struct{ N json.Number }
		Batch    *string
		Marks    map[string]struct{ Sure bool }
		Audit    []struct{ Signed string }
		Channels []struct {
			Serial string
			Tare   float64
		}
	}
	must(t, json.Unmarshal([]byte(stored()), &got))
	if got.Hue.N != "12345678901234567890" || got.Channels[0].Serial != "x7" || !got.Marks["peak"].Sure || got.Audit[0].Signed != "ana" {
		t.Errorf("a field was dropped: %s", stored())
	}
	if got.Batch != nil || got.Channels[0].Tare != 3 || got.Audit[1].Signed != "" {
		t.Errorf("the edit was not kept as it was made: %s", stored())
	}
}
