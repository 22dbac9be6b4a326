package policy

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// doubt is a warning that only the source can give.
type doubt struct {
	line    int
	message string
	applies func(known) bool // nil if it always does
}

// known is what a doubt may depend on.
type known struct {
	set *Set
	ctx Context
}

func (k known) value(path string) (v Value) {
	(&field{path: path}).lookUp(k.ctx, &v)
	return v
}

func (p *parser) doubtf(at token, format string, args ...any) { p.doubtIf(nil, at, format, args...) }

func (p *parser) doubtIf(applies func(known) bool, at token, format string, args ...any) {
	p.doubts = append(p.doubts, doubt{at.line, fmt.Sprintf(format, args...), applies})
}

// misreadings are what a parameter's value probably is, when it is taken as a string.
var misreadings = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`^\s*[-+$€£]?\d*[\d,_ ]*\.?\d+([eE][-+]?\d+|[kKmM%])?\s*$`), "a number must be a plain integer"},
	{regexp.MustCompile(`[,;|]|^\s*[\[({]`), "a list is written [a, b]"},
	{regexp.MustCompile(`^\s*(?i:true|false)\s*$`), "a boolean is true or false, in lower case"},
	{regexp.MustCompile(`^(resource|action|request)\.\w`), "a parameter cannot name a field"},
	{regexp.MustCompile(`^\s|\s$|^['‘“].*['’”]$`), "its quotes or spaces are part of it"},
}

var parameterName = regexp.MustCompile(`^\$\{?\pL\w*\}?$`)

func (p *parser) doubtString(t token) {
	if t.parameter == "" && parameterName.MatchString(t.text) {
		p.doubtf(t, "%s is that very string; a parameter takes no quotes", quote(clip(t.text)))
	}
	for _, m := range misreadings {
		if t.unquoted && m.pattern.MatchString(t.text) {
			p.doubtf(t, "%s is taken as the one string %s: %s; put the value in double quotes if a string is meant", t.parameter, quote(clip(t.text)), m.advice)
			return
		}
	}
}

// doubtList looks for a bare word that was meant as a field, and for one item
// that was meant as several.
func (p *parser) doubtList(sought *expr, items []*expr) {
	if p.err != nil {
		return
	}
	first, path := items[0].tokens[0], sought.field.path
	if len(items) == 1 && first.kind == stringToken &&
		(first.parameter == "" && strings.Contains(first.text, ",") || first.unquoted && len(strings.Fields(first.text)) > 1 && !strings.Contains(first.text, ",")) {
		p.doubtf(first, "this list holds the one string %s; write a list as [a, b], or compare one string with ==", quote(clip(first.text)))
	}
	// Actions and callers are words by nature. Elsewhere the style of the text
	// shows whether its author takes a bare word for a field.
	expectsWords := rootOf(path) == "action" || strings.TrimPrefix(path, "request.") == "caller"
	looksLikeFields := slices.ContainsFunc(items, func(item *expr) bool { return item.tokens[0].kind == stringToken }) ||
		!expectsWords && (len(items) == 1 || path != "" && !strings.Contains(path, "."))
	parent := path[:strings.LastIndexByte(path, '.')+1]
	for _, item := range items {
		t := item.tokens[0]
		if t.kind != wordToken || item.value.kind != kindString {
			continue
		}
		p.doubtIf(func(k known) bool {
			inContext := func(prefix string) bool { return k.value(prefix+t.text).kind != kindMissing }
			if t.parameter != "" {
				return !expectsWords && inContext("")
			}
			return looksLikeFields || t.text == "caller" || k.set.Reads("request."+t.text) || inContext("") ||
				!expectsWords && (inContext(parent) || inContext("resource."))
		}, t, "%s in this list is the string %s, and not a field; put it in double quotes, or compare with the field by == or !=", clip(t.text), quote(clip(t.text)))
	}
}

func (p *parser) doubtOrder(left, right *expr) {
	if message := orderWarning(left.value.String(), right.value.String(), left.value.text, right.value.text); message != "" {
		p.doubtf(left.tokens[0], "%s", message)
	}
}

var aggregateName = regexp.MustCompile(`(?i)(^|[._])(count|len|length|size|sum|total|any|all)$`)

// doubtWhere looks for a "where" that was meant to filter a list.
func (p *parser) doubtWhere(at token, required, filter *expr) {
	if p.err != nil {
		return
	}
	list, item := "list", "item"
	aggregate := required.find(func(e *expr) bool {
		switch {
		case e.kind == fieldExpr && aggregateName.MatchString(e.field.path):
			if parent := e.field.path[:max(0, strings.LastIndexByte(e.field.path, '.'))]; parent != "" && !isRoot(parent) {
				list = parent
			}
			return true
		case e.kind == callExpr && (e.function == functionCount || e.function == functionLen) && len(e.operands) == 1 && e.operands[0].kind == fieldExpr:
			list = e.operands[0].text()
			return true
		}
		return e.kind == countExpr || e.kind == callExpr && (e.function == functionIn || e.function == functionOnly)
	})
	condition := "…"
	if first := filter.find(func(e *expr) bool { return e.kind == fieldExpr }); first != nil {
		if root := rootOf(first.field.path); !isRoot(root) && root != list {
			item, condition = root, filter.text()
		}
	}
	p.doubtIf(func(k known) bool {
		return aggregate != nil || required.find(k.readsList) != nil || filter.find(k.readsList) != nil
	}, at, `"where" means "and", and filters no list; write count(%s in %s where %s) to count the items that meet a condition, or else "and"`, item, list, condition)
}

// readsList reports whether a field's path goes through a list, as if to each item.
func (k known) readsList(e *expr) bool {
	path := e.field.path
	for end := range len(path) {
		if path[end] == '.' && k.value(path[:end]).kind == kindList && k.value(path).kind == kindMissing {
			return true
		}
	}
	return false
}
