package vil

import (
	"fmt"

	"github.com/quintet-chain/quintet/gas"
)

// Opcode is the first byte of an instruction.
type Opcode byte

// The instructions, by mnemonic.
const (
	OpLDL    Opcode = 10
	OpLDV    Opcode = 11
	OpLDD    Opcode = 13
	OpLDR    Opcode = 14
	OpLDM    Opcode = 15
	OpSTL    Opcode = 20
	OpSTV    Opcode = 21
	OpSTR    Opcode = 23
	OpPKV    Opcode = 30
	OpPKL    Opcode = 31
	OpUNPK   Opcode = 32
	OpVPUSH  Opcode = 33
	OpVPOP   Opcode = 34
	OpT      Opcode = 35
	OpLUNION Opcode = 40
	OpLPUSH  Opcode = 41
	OpLPOP   Opcode = 42
	OpJUPD   Opcode = 43
	OpJADD   Opcode = 44
	OpJFLT   Opcode = 45
	OpADD    Opcode = 50
	OpSUB    Opcode = 51
	OpSSB    Opcode = 52
	OpMUL    Opcode = 53
	OpDIV    Opcode = 54
	OpSQRT   Opcode = 55
	OpMIN    Opcode = 60
	OpMAX    Opcode = 61
	OpVSUM   Opcode = 70
	OpVMIN   Opcode = 71
	OpVMAX   Opcode = 72
	OpIMMS   Opcode = 80
	OpIMML   Opcode = 81
	OpZEROS  Opcode = 82
	OpONES   Opcode = 83
	OpPOPN   Opcode = 90
	OpSWAP   Opcode = 91
	OpB      Opcode = 92
	OpFOLD   Opcode = 93
)

// String returns the mnemonic, or the number of an unassigned opcode.
func (op Opcode) String() string {
	if name := opcodes[op].name; name != "" {
		return name
	}
	return fmt.Sprintf("opcode %d", byte(op))
}

// field is one part of an instruction's operand.
type field uint8

const (
	positionField field = iota
	countField
	registerField
	slotField
	amountField
	labelField
)

func (f field) size() int {
	if f >= slotField {
		return wordBytes
	}
	return 1
}

func (f field) String() string {
	return [...]string{"a stack position", "a count", "a register", "a slot id", "an amount", "a label"}[f]
}

// layout lists the fields that follow an opcode.
type layout struct {
	fields []field
	size   int
}

func layoutOf(fields ...field) layout {
	l := layout{fields: fields}
	for _, f := range fields {
		l.size += f.size()
	}
	return l
}

var (
	noOperand      = layoutOf()
	onePosition    = layoutOf(positionField)
	twoPositions   = layoutOf(positionField, positionField)
	threePositions = layoutOf(positionField, positionField, positionField)
	oneCount       = layoutOf(countField)
	oneRegister    = layoutOf(registerField)
	oneSlot        = layoutOf(slotField)
	oneAmount      = layoutOf(amountField)
	oneLabel       = layoutOf(labelField)
	callOperand    = layoutOf(slotField, countField, countField, countField)
)

type handler func(m *machine, operand []byte) error

type instruction struct {
	name    string
	operand layout
	price   gas.Op
	units   measure // what the price is multiplied by; nil for a flat price
	handler handler
}

// opcodes is the instruction set of the spec dialect.
var opcodes = [256]instruction{
	OpLDL:    {"LDL", oneSlot, gas.Named("vil.ldl"), nil, load(KindLabels)},
	OpLDV:    {"LDV", oneSlot, gas.Named("vil.ldv"), nil, load(KindVector)},
	OpLDD:    {"LDD", onePosition, gas.Named("vil.ldd"), otherLength, duplicate},
	OpLDR:    {"LDR", oneRegister, gas.Named("vil.ldr"), registerLength, copyRegister},
	OpLDM:    {"LDM", oneRegister, gas.Named("vil.ldm"), nil, moveRegister},
	OpSTL:    {"STL", oneSlot, gas.Named("vil.stl"), topBytes, store(KindLabels)},
	OpSTV:    {"STV", oneSlot, gas.Named("vil.stv"), topBytes, store(KindVector)},
	OpSTR:    {"STR", oneRegister, gas.Named("vil.str"), nil, setRegister},
	OpPKV:    {"PKV", oneCount, gas.Named("vil.pkv"), operandCount, pack(KindVector)},
	OpPKL:    {"PKL", oneCount, gas.Named("vil.pkl"), operandCount, pack(KindLabels)},
	OpUNPK:   {"UNPK", noOperand, gas.Named("vil.unpk"), topLength, unpack},
	OpVPUSH:  {"VPUSH", oneAmount, gas.Named("vil.vpush"), lengthIfFull, appendItem(KindVector)},
	OpVPOP:   {"VPOP", noOperand, gas.Named("vil.vpop"), nil, shorten(KindVector)},
	OpT:      {"T", oneCount, gas.Named("vil.t"), matrixSize, transpose},
	OpLUNION: {"LUNION", onePosition, gas.Named("vil.lunion"), bothLengths, union},
	OpLPUSH:  {"LPUSH", oneLabel, gas.Named("vil.lpush"), lengthIfFull, appendItem(KindLabels)},
	OpLPOP:   {"LPOP", noOperand, gas.Named("vil.lpop"), nil, shorten(KindLabels)},
	OpJUPD:   {"JUPD", threePositions, gas.Named("vil.jupd"), joinedLabels, joinUpdate},
	OpJADD:   {"JADD", threePositions, gas.Named("vil.jadd"), joinedLabels, joinAdd},
	OpJFLT:   {"JFLT", twoPositions, gas.Named("vil.jflt"), joinedLabels, joinFilter},
	OpADD:    {"ADD", onePosition, gas.Named("vil.add"), topLength, elementwise("+", addAll)},
	OpSUB:    {"SUB", onePosition, gas.Named("vil.sub"), topLength, elementwise("-", subAll)},
	OpSSB:    {"SSB", onePosition, gas.Named("vil.ssb"), topLength, elementwise("-", saturatingSubAll)},
	OpMUL:    {"MUL", onePosition, gas.Named("vil.mul"), topLength, elementwise("*", mulAll)},
	OpDIV:    {"DIV", onePosition, gas.Named("vil.div"), topLength, elementwise("/", divAll)},
	OpSQRT:   {"SQRT", noOperand, gas.Named("vil.sqrt"), topLength, squareRoot(exactRoot)},
	OpMIN:    {"MIN", onePosition, gas.Named("vil.min"), topLength, elementwise("min", minAll)},
	OpMAX:    {"MAX", onePosition, gas.Named("vil.max"), topLength, elementwise("max", maxAll)},
	OpVSUM:   {"VSUM", noOperand, gas.Named("vil.vsum"), topLength, aggregate(sum)},
	OpVMIN:   {"VMIN", noOperand, gas.Named("vil.vmin"), topLength, aggregate(least)},
	OpVMAX:   {"VMAX", noOperand, gas.Named("vil.vmax"), topLength, aggregate(greatest)},
	OpIMMS:   {"IMMS", oneAmount, gas.Named("vil.imms"), nil, immediate(KindScalar)},
	OpIMML:   {"IMML", oneLabel, gas.Named("vil.imml"), nil, immediate(KindLabel)},
	OpZEROS:  {"ZEROS", onePosition, gas.Named("vil.zeros"), otherLength, fill(0)},
	OpONES:   {"ONES", onePosition, gas.Named("vil.ones"), otherLength, fill(scale)},
	OpPOPN:   {"POPN", oneCount, gas.Named("vil.popn"), operandCount, popMany},
	OpSWAP:   {"SWAP", onePosition, gas.Named("vil.swap"), nil, swap},
	OpB:      {"B", callOperand, gas.Named("vil.b"), frameSize, branch},
	OpFOLD:   {"FOLD", callOperand, gas.Named("vil.fold"), foldSize, fold},
}

// Prices of work whose size shows only once an instruction is under way, or
// that belongs to no instruction.
var (
	runPrice          = gas.Named("vil.run")
	decodePrice       = gas.Named("vil.decode")
	resultPrice       = gas.Named("vil.result")
	memoryPrice       = gas.Named("vil.memory")
	unsortedJoinPrice = gas.Named("vil.join_unsorted")
)

// operandAt returns the operand of the instruction at an offset.
func (in *instruction) operandAt(code []byte, offset int) ([]byte, error) {
	rest := code[offset+1:]
	if in.handler == nil || len(rest) < in.operand.size {
		return nil, in.undecodable(len(rest))
	}
	return rest[:in.operand.size], nil
}

func (in *instruction) undecodable(left int) error {
	if in.handler == nil {
		return ErrOpcode
	}
	return fmt.Errorf("%w: the operand takes %d bytes, and the code ends after %d", ErrTruncated, in.operand.size, left)
}
