package rholang

import (
	"github.com/quintet-chain/quintet/rholang/internal/budget"
	"github.com/quintet-chain/quintet/rholang/internal/syntax"
	"github.com/quintet-chain/quintet/rholang/internal/term"
	"github.com/quintet-chain/quintet/rholang/internal/vm"
)

// Limits on a deploy. A cell is one node of a value, or 64 bytes of its text.
const (
	MaxSourceBytes = syntax.MaxSourceBytes // of a program
	MaxNesting     = syntax.MaxNesting     // of blocks and brackets in a program
	MaxVariables   = term.MaxVariables     // in scope at once
	MaxJoin        = term.MaxJoin          // binds in a join, and branches in a select
	MaxValueCells  = term.MaxSize          // in one value or message
	MaxValueDepth  = term.MaxDepth         // levels in one value or message
	MaxBigIntBits  = term.MaxBigIntBits
	MaxMemoryCells = budget.MaxMemory  // alive at once
	MaxOutputBytes = vm.MaxOutputBytes // printed and returned
)
