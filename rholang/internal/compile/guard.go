package compile

import (
	"github.com/quintet-chain/quintet/rholang/internal/bytecode"
	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// where starts the body of a receive with its guard. The tuple space tests that
// before there is a thread, so its holes are numbered as the locals will be.
func (u *unit) where(condition *term.Term) {
	u.emit(bytecode.Where, u.constant(term.Canonical(u.budget, condition, func(index int) int {
		slot := u.slot(u.level(index))
		if slot < 0 {
			return u.block.Params - 1 - slot
		}
		return slot
	})))
}

// guardedCases tries each case in turn on the subject, which stays on the stack
// until one is taken.
func (u *unit) guardedCases(cases []*term.Term) {
	var done []label
	for _, c := range cases {
		u.at(c)
		u.emit(bytecode.Dup, 0)
		u.pattern(c.Kids[0])
		u.emit(bytecode.Match, int(c.Num))
		hit := u.jump(bytecode.BranchSuccess)
		missed := []label{u.jump(bytecode.Jump)}
		u.land(hit)
		if first := u.bind(int(c.Num)); c.Num > 0 {
			u.emit2(bytecode.ExtractBindings, first, int(c.Num))
		}
		body := c.Body()
		if body.Kind == term.Guard {
			u.quote(body.Kids[0])
			u.emit(bytecode.Test, 0)
			missed, body = append(missed, u.jump(bytecode.BranchFalse)), body.Body()
		}
		u.emit(bytecode.Pop, 0)
		u.process(body)
		u.bound -= int(c.Num)
		done = append(done, u.jump(bytecode.Jump))
		u.land(missed...)
	}
	u.emit(bytecode.Pop, 0)
	u.land(done...)
}
