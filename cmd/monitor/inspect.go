package main

import (
	"context"

	"cotail/internal/config"
)

func init() {
	register("inspect", groupHistory, "Show what was read from price files, and each guess made.", &inspectCmd{})
}

type inspectCmd struct {
	Files  []string   `arg:"" name:"file" help:"Price files (text, a recording of a topic, .xlsx, .parquet, .gz or .zip), folders of them, or - for standard input."`
	JSON   bool       `help:"Print a line of JSON for each series."`
	Config string     `placeholder:"PATH" help:"A YAML config, for the sources that read a recording."`
	Input  inputFlags `embed:""`
}

func (*inspectCmd) Help() string {
	return `Every command reads files the same way, so run this first on a new export. Beside each guess stands the flag that overrides it.

Example:

    monitor inspect spy.csv tlt.csv
    monitor inspect prices.xlsx --column Open --json
    monitor inspect dax.csv spx.csv --date-order dax.csv=dmy
    monitor inspect recording.jsonl --feed binance`
}

func (c *inspectCmd) Run(ctx context.Context, con console) error {
	cfg, err := config.LoadOffline(c.Config, config.Settings{})
	if err != nil {
		return err
	}
	h, err := c.Input.load(ctx, con, cfg, c.Files)
	if err != nil {
		return err
	}
	if c.JSON {
		return usageIfFlag(h.WriteJSON(con.out))
	}
	return usageIfFlag(h.WriteText(con.out))
}
