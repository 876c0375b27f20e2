package benchfile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// entry is a key with its values as they were written, whatever their type.
type entry struct {
	line   int
	key    string
	values []string
}

// table is the entries under one heading. The first has no heading.
type table struct {
	line    int
	name    string
	entries []entry
}

// mistake is an error on a line.
type mistake struct {
	line int
	error
}

func mistakef(line int, format string, args ...any) error {
	return mistake{line, fmt.Errorf(format, args...)}
}

// readTables keeps each key's line, which decoding into a struct would lose.
func readTables(text string) ([]table, error) {
	var syntax *toml.DecodeError
	if err := toml.Unmarshal([]byte(text), new(struct{})); errors.As(err, &syntax) {
		line, _ := syntax.Position()
		return nil, mistakef(line, "%s%s", strings.TrimPrefix(err.Error(), "toml: "), hint(strings.Split(text+"\n", "\n")[max(line-1, 0)]))
	} else if err != nil {
		return nil, err
	}
	var p unstable.Parser
	p.Reset([]byte(text))
	tables := []table{{}}
	for p.NextExpression() {
		node := p.Expression()
		name, line := keyOf(&p, node)
		if node.Kind != unstable.KeyValue {
			tables = append(tables, table{line: line, name: name})
			continue
		}
		last, e := &tables[len(tables)-1], entry{line: line, key: name}
		if !e.take(node.Value()) {
			return nil, mistakef(line, "%s needs a plain value or a list; write a table under a heading of its own", name)
		}
		last.entries = append(last.entries, e)
	}
	return tables, p.Error()
}

func hint(line string) string {
	_, value, isKey := strings.Cut(line, "=")
	switch value = strings.TrimSpace(value); {
	case strings.ContainsAny(value, "“”„‘’"):
		return `; use straight quotes, "like this"`
	case strings.Contains(value, `\`):
		return `; put text with a backslash in 'single quotes'`
	case isKey && value != "" && !strings.ContainsAny(value, `"'[`):
		return `; text and amounts with a unit need quotes, such as "20m"`
	}
	return ""
}

func keyOf(p *unstable.Parser, node *unstable.Node) (name string, line int) {
	var parts []string
	for key := node.Key(); key.Next(); {
		parts, line = append(parts, string(key.Node().Data)), p.Shape(key.Node().Raw).Start.Line
	}
	return strings.Join(parts, "."), line
}

func (e *entry) take(value *unstable.Node) (isPlain bool) {
	switch value.Kind {
	case unstable.InlineTable:
		return false
	case unstable.Array:
		for item := value.Children(); item.Next(); {
			if !e.take(item.Node()) {
				return false
			}
		}
	case unstable.Integer, unstable.Float:
		e.values = append(e.values, strings.ReplaceAll(string(value.Data), "_", ""))
	default:
		e.values = append(e.values, string(value.Data))
	}
	return true
}
