package policy

import (
	"slices"
	"strconv"
	"strings"
	"sync"
)

// Set is a verified set of policies, from [Compile] or [Load]. It is safe for
// concurrent use.
type Set struct {
	policies  []rule
	code      []instruction // every policy's, one after another
	constants []Value
	fields    []field
	maxStack  int
	origins   []origin // by instruction; nil unless compiled from source
	doubts    []doubt  // likewise
	tiers     tiers
	spare     sync.Pool // of *Binding, so that Eval does not allocate
}

// Policy describes one policy of a set.
type Policy struct {
	Name     string     `json:"name"`
	Intent   string     `json:"intent,omitempty"`
	Reason   string     `json:"reason,omitempty"` // given when it denies
	Metadata []Metadata `json:"metadata,omitempty"`
}

// Metadata is a note on a policy. It has no effect on decisions.
type Metadata struct {
	Key   string `json:"key"`
	Value string `json:"value"`
}

// rule is a policy and its part of the set's code.
type rule struct {
	Policy
	start, end int
}

// field is an entry of the field mapping.
type field struct {
	path     string
	presence bool // loads whether the path is in the context, instead of its value
	isItem   bool // loads one item of the list at path
	index    uint8
}

// fullPath names an item as a JSON context does.
func (f field) fullPath() string {
	if f.isItem {
		return f.path + "." + strconv.Itoa(int(f.index))
	}
	return f.path
}

func (f field) String() string {
	if f.presence {
		return "has(" + f.fullPath() + ")"
	}
	return f.fullPath()
}

func isRoot(name string) bool { return name == "resource" || name == "action" || name == "request" }

// lookUp finds the field in a context. A path outside resource, action and
// request may be short for one under request.
func (f *field) lookUp(ctx Context, v *Value) {
	if *v = ctx[f.path]; v.kind == kindMissing {
		if root, _, _ := strings.Cut(f.path, "."); !isRoot(root) {
			*v = ctx["request."+f.path]
		}
	}
	if f.isItem {
		*v = v.item(int(f.index))
	}
	if f.presence {
		*v = Bool(v.kind != kindMissing)
	}
}

// Policies describes the set's policies, in the order in which they run.
func (s *Set) Policies() []Policy {
	policies := make([]Policy, len(s.policies))
	for i, r := range s.policies {
		policies[i] = r.Policy
		policies[i].Metadata = slices.Clone(r.Metadata)
	}
	return policies
}

// Fields lists the paths that the set may read, sorted.
func (s *Set) Fields() []string {
	paths := make([]string, len(s.fields))
	for i, f := range s.fields {
		paths[i] = f.path
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// Reads reports whether the set may read a field, under its full path or, for
// one of the request, the short one. A host can then skip a costly field.
func (s *Set) Reads(path string) bool {
	short := strings.TrimPrefix(path, "request.")
	return slices.ContainsFunc(s.fields, func(f field) bool { return f.path == path || f.path == short })
}

// Instructions returns the length of the set's code.
func (s *Set) Instructions() int { return len(s.code) }
