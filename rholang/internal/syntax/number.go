package syntax

import (
	"strconv"
	"strings"

	"github.com/quintet-chain/quintet/rholang/internal/term"
)

// number takes digits, and any suffix that gives them an integer type.
func (l *lexer) number() string {
	start := l.Place
	digits := l.takeWhile(isDigit)
	if !l.extended {
		return digits
	}
	ahead := *l
	fraction := len(ahead.rest()) > 1 && ahead.rest()[0] == '.' && isDigit(ahead.rest()[1])
	if fraction {
		ahead.take(1)
		ahead.takeWhile(isDigit)
	}
	suffix := ahead.take(wordLength(ahead.rest()))
	letter := strings.TrimRight(suffix, "0123456789")
	sized := letter != suffix
	const instead = "are not supported; count in a smaller unit, with an Int or a BigInt"
	switch {
	case sized && letter == "p":
		l.failAt(start, "fixed-point decimals %s", instead)
	case suffix == "r":
		l.failAt(start, "rational numbers %s", instead)
	case fraction || sized && letter == "f":
		l.failAt(start, "floating-point numbers %s", instead)
	case suffix == "n" || sized && (letter == "i" || letter == "u"):
		return digits + l.take(len(suffix))
	}
	return digits
}

// numeral parses a number with its sign, and splits off its suffix.
func (p *parser) numeral() (digits, suffix string) {
	if p.accept("-") {
		digits = "-"
	}
	if p.token.class != number {
		p.expected("a number")
	}
	text := p.advance().text
	suffix = strings.TrimLeft(text, "0123456789")
	return digits + text[:len(text)-len(suffix)], suffix
}

// integer parses an Int, or a BigInt if the suffix asks for more than an Int holds.
func (p *parser) integer(at Place) *Node {
	digits, suffix := p.numeral()
	n, err := strconv.ParseInt(digits, 10, 64)
	unsigned, wide := strings.HasPrefix(suffix, "u"), suffix == "n"
	if len(suffix) > 1 {
		bits, err := strconv.Atoi(suffix[1:])
		wide = err != nil || bits > 64
	}
	switch {
	case unsigned && n < 0:
		p.failAt(at, "an unsigned number cannot be negative")
	case wide || unsigned && err != nil:
		return &Node{Kind: term.BigInt, Place: at, Text: digits}
	case err != nil:
		p.failAt(at, "this number does not fit in 64 bits; write BigInt(...) for larger ones")
	}
	return &Node{Kind: term.Int, Place: at, Num: n}
}
