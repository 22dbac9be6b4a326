package filtervm_test

import (
	"context"
	"fmt"
	"log"

	"github.com/quintet-chain/quintet/filtervm"
)

func ExampleRun() {
	schema := filtervm.Schema{
		{Name: "age", Width: 7},
		{Name: "city", Kind: filtervm.Category, Width: 1, Categories: []string{"Lima", "Oslo"}},
		{Name: "rent", Kind: filtervm.Decimal, Width: 18, Decimals: 2},
	}
	table := filtervm.NewTable(schema, []uint64{25, 41, 67, 52}, []uint64{1, 1, 1, 0}, []uint64{900_00, 1250_50, 800_25, 400_00})

	filter, err := filtervm.Compile(`age >= 40 and city == "Oslo"`, schema)
	if err != nil {
		log.Fatal(err)
	}
	job := filtervm.Job{Op: filtervm.Sum, Field: 2, Filter: filter}
	result, err := filtervm.Run(context.Background(), job, table, filtervm.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(job.Format(schema, result.Value), "from", result.Kept, "rows")
	// Output: 2050.75 from 2 rows
}

func ExampleBuild() {
	program, err := filtervm.Build(filtervm.And(filtervm.GT(0, 18), filtervm.LT(1, 100000)))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%#x %v\n", program.Bytecode, program.Consts)
	// Output: 0x010000020000100100010200011220 [18 100000]
}

func ExampleNewPlan() {
	schema := filtervm.Schema{{Name: "balance", Width: 32}}
	filter, err := filtervm.Compile("balance between 1001 and 5000", schema)
	if err != nil {
		log.Fatal(err)
	}
	plan, err := filtervm.NewPlan(filtervm.Job{Op: filtervm.Count, Filter: filter}, schema, filtervm.PlanOptions{})
	if err != nil {
		log.Fatal(err)
	}
	profile, err := plan.Profile(200_000)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("depth", plan.Depth(), "on the", profile, "profile")
	// Output: depth 6 on the large profile
}
