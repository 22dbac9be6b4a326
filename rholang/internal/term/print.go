package term

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/rholang/internal/budget"
)

// briefBytes is how much of a value an error message or a trace shows.
const briefBytes = 80

var bundleSpellings = [...]string{0: "bundle0", CanReceive: "bundle-", CanSend: "bundle+", CanSend | CanReceive: "bundle"}

// Print returns t as Rholang text, cut off with "…" after limit bytes.
func Print(b *budget.Budget, t *Term, limit int) string {
	p := printer{budget: b, limit: limit}
	p.term(t)
	if len(p.out) > limit {
		return strings.ToValidUTF8(string(p.out[:limit]), "") + "…"
	}
	return string(p.out)
}

// String returns the start of t's text.
func (t *Term) String() string { return Print(budget.New(nil), t, briefBytes) }

// BigIntWork returns the units of work in multiplying, dividing or converting
// numbers of the given lengths in bytes.
func BigIntWork(x, y int) int { return (x/8 + 2) * (y/8 + 2) }

type printer struct {
	budget *budget.Budget
	out    []byte
	limit  int
	isName []bool // for each variable in scope, by level
	// floor is the level of the first variable that the current pattern binds.
	floor int
}

func (p *printer) write(text ...string) {
	for _, s := range text {
		p.out = append(p.out, s...)
	}
}

func (p *printer) term(t *Term) {
	if len(p.out) > p.limit {
		return
	}
	text := t.Text[:min(len(t.Text), p.limit+1)]
	p.budget.Charge(budget.Print, len(text))
	switch t.Kind {
	case Nil, Wildcard:
		p.write(t.Kind.String())
	case Bool:
		p.out = strconv.AppendBool(p.out, t.Num != 0)
	case Int:
		p.out = strconv.AppendInt(p.out, t.Num, 10)
	case BigInt:
		p.budget.Charge(budget.BigInt, BigIntWork(len(t.Text), len(t.Text)))
		p.write("BigInt(", t.Big().String(), ")")
	case String:
		p.quote(text)
	case URI:
		p.write("`", text, "`")
	case Bytes:
		p.out = hex.AppendEncode(p.out, []byte(text))
	case Name, DeployID:
		p.fresh(t)
	case DeployerID:
		p.write("DeployerId(0x", hex.EncodeToString([]byte(text)), ")")
	case System:
		p.write("System(`", text, "`)")
	case TypeOf:
		p.write(Kind(t.Num).String())
	case Var:
		p.use(p.level(t))
	case Binder:
		p.variable(p.floor + int(t.Num))
	case List, Tuple, Set, Map:
		p.collection(t)
	case Method:
		p.operand(t.Kids[0])
		p.write(".", text)
		p.list("(", t.Kids[1:], ", ", ")")
	case Not, Neg, Except, Rest:
		p.write(t.Kind.String())
		p.operand(t.Kids[0])
	default:
		p.process(t)
	}
}

func (p *printer) fresh(t *Term) {
	p.budget.Charge(budget.Print, 16)
	switch {
	case t.Kind == DeployID:
		p.out = fmt.Appendf(p.out, "DeployId(%d)", t.Newest)
	case t.IsPurse():
		p.out = fmt.Appendf(p.out, "Purse(%d.%d)", t.Newest, -t.Num)
	default:
		p.out = fmt.Appendf(p.out, "Unforgeable(%d.%d)", t.Newest, t.Num)
	}
}

func (p *printer) level(variable *Term) int { return len(p.isName) - 1 - int(variable.Num) }

func (p *printer) use(level int) {
	if 0 <= level && level < p.floor {
		p.write("=")
	}
	if level >= 0 && p.isName[level] {
		p.write("*")
	}
	p.variable(level)
}

func (p *printer) name(t *Term) {
	if t.Kind == Var && p.level(t) >= p.floor && p.isName[p.level(t)] {
		p.variable(p.level(t))
		return
	}
	p.write("@")
	p.operand(t)
}

// variable names a variable by its level; the holes of a template are $0, $1...
func (p *printer) variable(level int) {
	if level < 0 {
		p.write("$", strconv.Itoa(-1-level))
	} else {
		p.write("x", strconv.Itoa(level))
	}
}

// quote uses no Unicode table, as those change with Go's version.
func (p *printer) quote(text string) {
	const digits = "0123456789abcdef"
	p.out = append(p.out, '"')
	for i := range len(text) {
		switch c := text[i]; {
		case c == '"' || c == '\\':
			p.out = append(p.out, '\\', c)
		case c == '\n':
			p.write(`\n`)
		case c == '\t':
			p.write(`\t`)
		case c == '\r':
			p.write(`\r`)
		case c < ' ' || c == 0x7f:
			p.out = append(p.out, '\\', 'u', '0', '0', digits[c>>4], digits[c&15])
		default:
			p.out = append(p.out, c)
		}
	}
	p.out = append(p.out, '"')
}

func (p *printer) list(open string, terms []*Term, separator, closer string) {
	p.write(open)
	for i, t := range terms {
		if len(p.out) > p.limit {
			return
		}
		if i > 0 {
			p.write(separator)
		}
		p.term(t)
	}
	p.write(closer)
}

func (p *printer) collection(t *Term) {
	switch {
	case t.Kind == List:
		p.list("[", t.Kids, ", ", "]")
	case t.Kind == Set:
		p.list("Set(", t.Kids, ", ", ")")
	case t.Kind == Tuple && len(t.Kids) == 1:
		p.list("(", t.Kids, "", ",)")
	case t.Kind == Tuple:
		p.list("(", t.Kids, ", ", ")")
	default:
		p.write("{")
		for i := 0; i < len(t.Kids) && len(p.out) <= p.limit; i += 2 {
			if i > 0 {
				p.write(", ")
			}
			p.list("", t.Kids[i:min(i+2, len(t.Kids))], " : ", "")
		}
		p.write("}")
	}
}

// operand prints t so that no neighbouring operator can split it.
func (p *printer) operand(t *Term) {
	if t.Kind <= System || t.Kind == Var || t.Kind == TypeOf || t.Kind >= Binder {
		p.term(t)
	} else {
		p.list("{", []*Term{t}, "", "}")
	}
}
