package sweep

import (
	"bytes"
	"path/filepath"
)

// The files that Report writes.
const (
	TableName = "sweep.csv"
	PlotName  = "power.svg"
)

// Report writes the table and the plot. The notes name the columns of which the plot can show nothing.
func (s *Store) Report(g *Grid, rows []Row) (notes []string, err error) {
	var table bytes.Buffer
	columns := g.columns(rows)
	if err := writeTable(&table, columns, rows); err != nil {
		return nil, err
	}
	if err := writeWhole(filepath.Join(s.dir, TableName), table.Bytes()); err != nil {
		return nil, err
	}
	plot, notes, err := g.plot(columns, rows)
	if err != nil {
		return nil, err
	}
	return notes, writeWhole(filepath.Join(s.dir, PlotName), plot)
}
