package compat

import (
	"path/filepath"
	"strings"
	"testing"
)

const simulateMarket = "simulate --seed 7 --ticks 4000 --change-at 2000 --pairs 2"

// commandLines give the released figures. Those whose default filter may change
// name one. A line that ends in --estimates FILE is judged by that file.
var commandLines = []struct {
	args    string
	compare comparison
}{
	{simulateMarket, compareCSV},
	{simulateMarket + " --returns --copula clayton", compareCSV},
	{"inspect market.csv --json", compareJSONLines},
	{"replay market.csv --filter ewma --config rules.yaml --json", compareJSONLines},
	{"replay market.csv --filter none --config rules.yaml --json", compareJSONLines},
	{"replay market.csv --filter ewma --tail lower:upper --window 250 --config rules.yaml --json", compareJSONLines},
	{"replay market.csv --filter ewma --estimates out.jsonl", compareJSONLines},
	{"replay market.csv --filter none --estimates out.jsonl", compareJSONLines},
	{"replay market.csv --filter ewma --correct-bias --tail abs --p 0.025 --estimates out.jsonl", compareJSONLines},
	{"replay market.csv --filter none --margins raw --alpha 3 --k 60 --estimates out.jsonl", compareJSONLines},
	{"replay market.csv --filter ewma --every 5m --window 200 --k-alpha 15 --estimates out.csv", compareCSV},
	{"analyze market.csv --json", compareJSONLines},
	{"analyze market.csv --y y1 --given y2 --filter ewma --json", compareJSONLines},
	{"backtest market.csv --filter ewma --json", compareJSONLines},
	{"study --runs 20 --json", compareJSONLines},
}

func checkCommands(t *testing.T, v versions) {
	t.Helper()
	market := run(t, "", v.released.monitor, strings.Fields(simulateMarket)...)
	rules := readFile(t, filepath.Join("testdata", "rules.yaml"))
	output := func(t *testing.T, v version, line string) string {
		t.Helper()
		dir := t.TempDir()
		writeFile(t, filepath.Join(dir, "market.csv"), market)
		writeFile(t, filepath.Join(dir, "rules.yaml"), rules)
		stdout := run(t, dir, v.monitor, strings.Fields(line)...)
		if _, file, ok := strings.Cut(line, "--estimates "); ok {
			return readFile(t, filepath.Join(dir, file))
		}
		return stdout
	}
	for _, line := range commandLines {
		compare := line.compare.orExact()
		report(t, "monitor "+line.args, compare(output(t, v.released, line.args), output(t, v.current, line.args)))
	}

	t.Run("OtherFiguresAreFound", func(t *testing.T) {
		const line = "backtest market.csv --json --filter "
		problems := compareJSONLines(output(t, v.released, line+"ewma"), output(t, v.current, line+"none"))
		expectProblem(t, problems, ".es_ratio is")
	})
}
