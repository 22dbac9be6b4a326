package zkvm

import (
	"fmt"

	"github.com/quintet-chain/quintet/gas"
)

// Opcode is the first byte of an instruction.
type Opcode byte

// The opcodes, numbered from zero. All higher ones are unassigned.
const (
	OpScalar Opcode = iota
	OpPoint
	OpString
	OpNeg
	OpAdd
	OpMul
	OpEq
	OpRange
	OpVar
	OpConst
	OpMinTime
	OpMaxTime
	OpZkNeg
	OpZkAdd
	OpZkMul
	OpScMul
	OpZkEq
	OpZkRange
	OpAnd
	OpOr
	OpVerify
	OpEncrypt
	OpDecrypt
	OpIssue
	OpBorrow
	OpRetire
	OpQty
	OpFlavor
	OpCloak
	OpImport
	OpExport
	OpInputs
	OpOutput
	OpContract
	OpNonce
	OpData
	OpSignTx
	OpCall
	OpLeft
	OpRight
	OpDelegate
	OpDup
	OpDrop
	OpPeek
	OpRoll
	OpBury

	opcodeCount = iota
)

// operand is the form of an instruction's immediate data.
type operand uint8

const (
	noOperand     operand = iota
	byteOperand           // one unsigned byte
	pairOperand           // two LE32
	wordOperand           // 32 bytes
	stringOperand         // LE32 length, then the bytes
)

var (
	priceTx         = gas.Named("zkvm.tx")
	priceStep       = gas.Named("zkvm.step")
	priceMove       = gas.Named("zkvm.move")
	pricePoint      = gas.Named("zkvm.point")
	priceScalar     = gas.Named("zkvm.scalar")
	priceExpression = gas.Named("zkvm.expression")
	priceConstrain  = gas.Named("zkvm.constrain")
	priceCommit     = gas.Named("zkvm.commit")
	priceMultiplier = gas.Named("zkvm.multiplier")
	priceEncrypt    = gas.Named("zkvm.encrypt")
	priceDecrypt    = gas.Named("zkvm.decrypt")
	priceFlavor     = gas.Named("zkvm.flavor")
	priceInput      = gas.Named("zkvm.input")
	priceOutput     = gas.Named("zkvm.output")
	priceLog        = gas.Named("zkvm.log")
	priceSignTx     = gas.Named("zkvm.signtx")
	priceCall       = gas.Named("zkvm.call")
	priceBranch     = gas.Named("zkvm.branch")
	priceDelegate   = gas.Named("zkvm.delegate")
)

// opcodeRow describes one instruction. The interpreter checks the top of the
// stack against takes, charges the price for so many units, and only then runs
// the handler. Handlers charge for commitments, multipliers and log entries.
type opcodeRow struct {
	name    string
	operand operand
	takes   []kind // deepest first
	price   gas.Op
	units   func(*machine) int // nil for none
	handler func(*machine) error
}

var opcodes = [opcodeCount]opcodeRow{
	OpScalar: {"scalar", wordOperand, nil, priceScalar, nil, (*machine).opScalar},
	OpPoint:  {"point", wordOperand, nil, pricePoint, nil, (*machine).opPoint},
	OpString: {"string", stringOperand, nil, priceStep, nil, (*machine).opString},

	OpNeg:   {"neg", noOperand, []kind{aScalar}, priceScalar, nil, (*machine).opNeg},
	OpAdd:   {"add", noOperand, []kind{aScalar, aScalar}, priceScalar, nil, (*machine).opAdd},
	OpMul:   {"mul", noOperand, []kind{aScalar, aScalar}, priceScalar, nil, (*machine).opMul},
	OpEq:    {"eq", noOperand, []kind{aScalar, aScalar}, priceScalar, nil, (*machine).opEq},
	OpRange: {"range", byteOperand, []kind{aScalar}, priceScalar, nil, (*machine).opRange},

	OpVar:     {"var", noOperand, []kind{aPoint}, priceExpression, nil, (*machine).opVar},
	OpConst:   {"const", noOperand, []kind{aScalar}, priceExpression, nil, (*machine).opConst},
	OpMinTime: {"mintime", noOperand, nil, priceExpression, nil, (*machine).opMinTime},
	OpMaxTime: {"maxtime", noOperand, nil, priceExpression, nil, (*machine).opMaxTime},
	OpZkNeg:   {"zkneg", noOperand, []kind{aVariable}, priceExpression, sizeOf(0), (*machine).opZkNeg},
	OpZkAdd:   {"zkadd", noOperand, []kind{aVariable, aVariable}, priceExpression, sizeOf(0, 1), (*machine).opZkAdd},
	OpZkMul:   {"zkmul", noOperand, []kind{aVariable, aVariable}, priceConstrain, sizeOf(0, 1), (*machine).opZkMul},
	OpScMul:   {"scmul", noOperand, []kind{aVariable, aScalar}, priceExpression, sizeOf(1), (*machine).opScMul},
	OpZkEq:    {"zkeq", noOperand, []kind{aVariable, aVariable}, priceExpression, sizeOf(0, 1), (*machine).opZkEq},
	OpZkRange: {"zkrange", byteOperand, []kind{aVariable}, priceConstrain, sizeOf(0), (*machine).opZkRange},
	OpAnd:     {"and", noOperand, []kind{aConstraint, aConstraint}, priceExpression, nil, (*machine).opConnective},
	OpOr:      {"or", noOperand, []kind{aConstraint, aConstraint}, priceExpression, nil, (*machine).opConnective},
	OpVerify:  {"verify", noOperand, []kind{aConstraint}, priceConstrain, sizeOf(0), (*machine).opVerify},
	OpEncrypt: {"encrypt", noOperand, []kind{aPoint, aPoint, aPoint, aString}, priceEncrypt, nil, (*machine).opEncrypt},
	OpDecrypt: {"decrypt", noOperand, []kind{aPoint, aScalar}, priceDecrypt, nil, (*machine).opDecrypt},

	OpIssue:  {"issue", noOperand, []kind{aPoint, aPoint}, priceMove, nil, (*machine).opIssue},
	OpBorrow: {"borrow", noOperand, []kind{aPoint, aPoint}, priceConstrain, nil, (*machine).opBorrow},
	OpRetire: {"retire", noOperand, []kind{anyValue}, priceStep, nil, (*machine).opRetire},
	OpQty:    {"qty", noOperand, []kind{anyValue}, priceExpression, nil, (*machine).opQty},
	OpFlavor: {"flavor", noOperand, []kind{anyValue}, priceExpression, nil, (*machine).opFlavor},
	OpCloak:  {"cloak", pairOperand, nil, priceStep, nil, (*machine).opCloak},
	OpImport: {"import", noOperand, []kind{aScalar, aString, aString, aPoint}, priceSignTx, nil, (*machine).opImport},
	OpExport: {"export", noOperand, []kind{anyValue, aScalar, aString, aString, aPoint}, priceConstrain, nil, (*machine).opExport},

	OpInputs:   {"inputs", byteOperand, nil, priceStep, nil, (*machine).opInputs},
	OpOutput:   {"output", byteOperand, []kind{aPoint}, priceMove, immediate, (*machine).opOutput},
	OpContract: {"contract", byteOperand, []kind{aPoint}, priceMove, immediate, (*machine).opContract},
	OpNonce:    {"nonce", noOperand, []kind{aPoint}, priceMove, nil, (*machine).opNonce},
	OpData:     {"data", noOperand, []kind{anyItem}, priceStep, nil, (*machine).opData},
	OpSignTx:   {"signtx", noOperand, []kind{aContract}, priceSignTx, nil, (*machine).opSignTx},
	OpCall:     {"call", noOperand, []kind{aContract, aString}, priceCall, sizeOf(0), (*machine).opCall},
	OpLeft:     {"left", noOperand, []kind{aContract, aPoint, aPoint}, priceBranch, nil, (*machine).opBranch},
	OpRight:    {"right", noOperand, []kind{aContract, aPoint, aPoint}, priceBranch, nil, (*machine).opBranch},
	OpDelegate: {"delegate", noOperand, []kind{aContract, aString, aString}, priceDelegate, sizeOf(1), (*machine).opDelegate},

	OpDup:  {"dup", noOperand, nil, priceStep, nil, (*machine).opPeek},
	OpDrop: {"drop", noOperand, []kind{anyItem}, priceStep, nil, (*machine).opDrop},
	OpPeek: {"peek", byteOperand, nil, priceStep, nil, (*machine).opPeek},
	OpRoll: {"roll", byteOperand, nil, priceStep, nil, (*machine).opRoll},
	OpBury: {"bury", byteOperand, nil, priceStep, nil, (*machine).opBury},
}

// unassigned is what an opcode does under the extension flag: nothing.
var unassigned = opcodeRow{price: priceStep, handler: func(*machine) error { return nil }}

func immediate(m *machine) int { return int(m.now.M) }

// sizeOf counts the bytes or terms of the items at the given depths.
func sizeOf(depths ...int) func(*machine) int {
	return func(m *machine) (units int) {
		for _, depth := range depths {
			switch item := m.at(depth).(type) {
			case String:
				units += len(item)
			case variable:
				units += len(item)
			case *constraint:
				units += item.size
			}
		}
		return units
	}
}

// mnemonics repeats the table's names, as handlers print opcodes and so cannot
// depend on the table that refers to them.
var mnemonics [opcodeCount]string

func init() {
	for op, row := range opcodes {
		mnemonics[op] = row.name
	}
}

// Assigned reports whether this release gives the opcode a meaning.
func (op Opcode) Assigned() bool { return op < opcodeCount }

// String returns the mnemonic, or "ext:N" for an unassigned opcode.
func (op Opcode) String() string {
	if !op.Assigned() {
		return fmt.Sprintf("ext:%d", byte(op))
	}
	return mnemonics[op]
}
