package policy

import (
	"errors"
	"slices"
)

// Condition is a comparison, call or field that an evaluation tested.
type Condition struct {
	Policy string   `json:"policy"`
	Clause string   `json:"clause"` // "triggers when", "requires", "where" or "denies when"
	Line   int      `json:"line"`
	Text   string   `json:"text"`
	Fields []string `json:"fields"` // what it read, each as "path = value"
	Holds  bool     `json:"holds"`
	Failed bool     `json:"failed"` // it ended in an error
	// Decisive marks the last condition that the deciding policy tested.
	Decisive bool `json:"decisive"`
}

// condition is a tested part of the source text.
type condition struct {
	policy, clause, text string
	line                 int
}

// origin ties an instruction to the source.
type origin struct {
	condition *condition
	// A JumpIfFalse that settles the condition says what being taken means.
	settles, holdsIfTaken bool
}

// Explain evaluates the set, unmetered, and lists the conditions that it
// tested, in order. Conditions that the compiler folded away are not among
// them, and a set from [Load] has none, as the binary form keeps no source.
func (b *Binding) Explain() []Condition {
	if b.set.origins == nil {
		return nil
	}
	e := explainer{binding: b}
	b.reset()
	err := b.interpret(e.record)
	if failure, ok := errors.AsType[*Error](err); ok {
		if c := e.visit(failure.Offset); c != nil {
			c.Holds, c.Failed = false, true
		}
	}
	decider := b.decider(err)
	for i, c := range slices.Backward(e.tested) {
		if decider != nil && c.Policy == decider.Name {
			e.tested[i].Decisive = true
			break
		}
	}
	return e.tested
}

type explainer struct {
	binding *Binding
	current *condition
	tested  []Condition
}

// visit returns the entry of the condition that an instruction belongs to.
func (e *explainer) visit(offset int) *Condition {
	set := e.binding.set
	c := set.origins[offset].condition
	if c == nil {
		return nil
	}
	if c != e.current {
		e.current = c
		e.tested = append(e.tested, Condition{Policy: c.policy, Clause: c.clause, Line: c.line, Text: c.text, Fields: []string{}})
	}
	entry := &e.tested[len(e.tested)-1]
	if in := set.code[offset]; in.op == OpLoadField {
		read := set.fields[in.index].String() + " = " + e.binding.values[in.index].String()
		if !slices.Contains(entry.Fields, read) {
			entry.Fields = append(entry.Fields, read)
		}
	}
	return entry
}

func (e *explainer) record(offset, depth int) {
	b := e.binding
	if entry, from := e.visit(offset), b.set.origins[offset]; from.settles {
		// The jump's operand is still there, just above the stack.
		taken := b.stack[depth].n == 0
		entry.Holds = taken == from.holdsIfTaken
	}
}
