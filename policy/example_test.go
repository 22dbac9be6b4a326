package policy_test

import (
	"fmt"
	"log"

	"github.com/quintet-chain/quintet/policy"
)

func Example() {
	set, err := policy.Compile(`
		policy Rounding: "Answers are rounded to at least 10"
		  triggers when action.op in [count, sum]
		  requires action.round >= 10`, policy.CompileOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, ctx := range []policy.Context{
		{"action.op": policy.String("sum"), "action.round": policy.Int(50)},
		{"action.op": policy.String("sum"), "action.round": policy.Int(5)},
		{"action.op": policy.String("max")},
		{"action.op": policy.String("sum")},
	} {
		decision, _ := set.Eval(ctx, policy.Options{}) // an error also denies
		fmt.Println(decision.Allowed, decision.Reason)
	}
	// Output:
	// true Answers are rounded to at least 10
	// false Answers are rounded to at least 10
	// false no policy applies
	// false missing field: action.round
}

func ExampleBinding_Explain() {
	set, err := policy.Compile(`requires request.is_owner or request.caller not in [bob, carol]`, policy.CompileOptions{})
	if err != nil {
		log.Fatal(err)
	}
	ctx, err := policy.ParseContext(`{"request": {"is_owner": false, "caller": "carol"}}`)
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range set.Bind(ctx).Explain() {
		fmt.Println(c.Text, c.Fields, c.Holds, c.Decisive)
	}
	// Output:
	// request.is_owner [request.is_owner = false] false false
	// request.caller not in [bob, carol] [request.caller = "carol"] false true
}

func ExampleDisassemble() {
	set, err := policy.Compile(`requires resource.count >= 5`, policy.CompileOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(policy.Disassemble(set))
	// Output:
	// field 0: resource.count
	// const 0: 5
	// const 1: "requires resource.count >= 5"
	//
	// policy main: ""
	//     0  LoadField resource.count
	//     1  LoadConst 5
	//     2  Compare >=
	//     3  JumpIfFalse +2 (to 5)
	//     4  Return allow
	//     5  Return deny "requires resource.count >= 5"
}

func ExampleTracer() {
	set, err := policy.Compile(`requires max(n, 2) == 3`, policy.CompileOptions{})
	if err != nil {
		log.Fatal(err)
	}
	_, _ = set.Eval(policy.Context{"n": policy.Int(3)}, policy.Options{Tracer: func(s policy.Step) { fmt.Println(s.Text, s.Stack) }})
	// Output:
	// LoadField n [3]
	// LoadConst 2 [3 2]
	// Call max/2 [3]
	// LoadConst 3 [3 3]
	// Compare == [true]
	// JumpIfFalse +2 (to 7) []
	// Return allow []
}
