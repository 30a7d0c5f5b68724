package export

import (
	"encoding/json"
	"io"
	"math"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// groupCells bounds a row group, which the writer holds in memory.
const groupCells = 1 << 19

// Many query engines refuse brackets and spaces in a column's name.
var plainUnit = strings.NewReplacer("/", "_per_", "%", "percent", "°", "deg", "µ", "u", "μ", "u", "²", "2", "³", "3", "^", "", " ", "_", "·", "_", "*", "_")

// An orderedGroup keeps its columns in the table's order, where a Group sorts them.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func (t *table) schema() (schema *parquet.Schema, units map[string]string) {
	group, units := orderedGroup{Group: parquet.Group{}}, map[string]string{}
	for _, c := range t.columns {
		name := c.Name
		if c.Unit != "" {
			name += "_" + plainUnit.Replace(c.Unit)
		}
		for group.Group[name] != nil {
			name += "_"
		}
		node := parquet.Optional([]parquet.Node{
			number: parquet.Leaf(parquet.DoubleType), text: parquet.String(), truth: parquet.Leaf(parquet.BooleanType),
		}[c.kind])
		group.Group[name], units[name] = node, c.Unit
		group.fields = append(group.fields, parquet.Group{name: node}.Fields()...)
	}
	return parquet.NewSchema(t.name, group), units
}

func (t *table) writeParquet(w io.Writer) error {
	schema, units := t.schema()
	options := []parquet.WriterOption{schema, parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(int64(groupCells / len(t.columns)))}
	for key, value := range map[string]any{"units": units, t.subjectKey: t.subject} {
		encoded, err := json.Marshal(value)
		if err != nil {
			return err
		}
		options = append(options, parquet.KeyValueMetadata("rigd."+key, string(encoded)))
	}
	out := parquet.NewWriter(w, options...)
	batch, n := make([]parquet.Row, 512), 0
	for row, err := range t.rows {
		if err != nil {
			return err
		}
		batch[n] = t.appendValues(batch[n][:0], row)
		if n = (n + 1) % len(batch); n == 0 {
			if _, err := out.WriteRows(batch); err != nil {
				return err
			}
		}
	}
	if _, err := out.WriteRows(batch[:n]); err != nil {
		return err
	}
	return out.Close()
}

func (t *table) appendValues(values parquet.Row, row []cell) parquet.Row {
	for i, c := range row {
		v, defined := parquet.DoubleValue(c.number), 1
		switch kind := t.columns[i].kind; {
		case kind == text:
			v = parquet.ByteArrayValue([]byte(c.text))
		case kind == truth:
			v = parquet.BooleanValue(c.number != 0)
		case math.IsNaN(c.number):
			v, defined = parquet.NullValue(), 0
		}
		values = append(values, v.Level(0, defined, i))
	}
	return values
}
