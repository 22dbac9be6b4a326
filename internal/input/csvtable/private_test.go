package csvtable

import (
	"errors"
	"reflect"
	"strings"
	"testing"
)

func loadDeclared(text string, selection Selection) (*Table, error) {
	sheet, err := Open(Bytes([]byte(text)), Options{Declared: true})
	if err != nil {
		return nil, err
	}
	return sheet.Load(selection)
}

func TestADeclaredSchemaOwesNothingToTheCells(t *testing.T) {
	declared := Selection{Types: []string{"age=uint:7", "pay=optional:signed-decimal:2:20", "town=optional:category:Ulm,Aue,Hof", "ill=bool", "born=date:20"}}
	var first *Table
	for _, rows := range []string{
		"1,0,Ulm,no,2000-01-02\n1,0,Ulm,no,2000-01-02\n",
		"99,-$12.345,Hof,yes,1950-12-31\n3,n/a,,no,2020-02-02\n",
		"0,?,Aue,no,2000-01-02\n0,?,Aue,yes,2000-01-02\n",
	} {
		table, err := loadDeclared("age,pay,town,ill,born\n"+rows, declared)
		if err != nil {
			t.Fatal(err)
		}
		if first == nil {
			first = table
		}
		if !reflect.DeepEqual(table.Schema, first.Schema) || table.Rows != 2 {
			t.Errorf("%q gives %d rows of %+v, and another file %+v", rows, table.Rows, table.Schema, first.Schema)
		}
	}
}

func TestADeclaredColumnStaysThoughItIsEmpty(t *testing.T) {
	for _, file := range []string{"a,b,\n1,1,\n0,0,\n", "a,b,\n1,1,1\n0,0,\n"} {
		table, err := loadDeclared(file, Selection{Types: []string{"a=bool", "b=bool", "column3=optional:bool"}})
		if err != nil || len(table.Schema) != 3 {
			t.Errorf("%q: %+v, %v", file, table, err)
		}
	}
}

func TestWhatAPrivateTableMayNotInfer(t *testing.T) {
	for _, test := range []struct{ file, types, want string }{
		{"a,b\n5,x y\n9,\"p,q\"\n", "", "--type a=unsigned:4 \\\n  --type 'b=category:\"p,q\",x y'"},
		{"a\n5\n9\n", "a=uint", "--type a=unsigned:4"},
		{"a\nx\ny\n", "a=category:3", "--type a=category:x,y"},
		{"a\n5\nNA\n", "a=uint:8", "--type a=optional:unsigned:8"},
		{"a\n1.5\n-2\n", "a=decimal:1:8", "--type a=signed-decimal:1:8"},
		{"a;b\n1,5;1\n2,25;1\n", "a=decimal:2:9 b=bool", "--decimal"},
		{"a\n01/02/2020\n13/02/2020\n", "a=date:20", "--date-order"},
		{"a,b\nx,1\ny,1\nTotal,2\n", "a=category:x,y b=uint:2", "row 4 looks like totals"},
		{"a,b\n1,1\n,\n1,1\n", "a=optional:bool b=optional:bool", "row 3 is empty"},
		{"a,b\n1,1\na,b\n1,1\n", "a=bool b=bool", "row 3 is empty or repeats"},
		{"a\n1\n\n1\n", "a=optional:bool", "row 4 follows a blank"},
		{"a,b\n1,1\n\n1,1\n", "a=optional:bool b=optional:bool", "row 4 follows a blank"},
		{"a\n1\n\n", "a=optional:bool", "the last row is blank"},
		{"39,Ulm\n50,Aue\n", "39=uint:7 Ulm=category:Ulm,Aue", `"39" in row 1 looks like data; give --no-header, or --header-row 1 to`},
		{"ill,Ulm\nwell,Aue\nill,Aue\n", "", `"ill" in row 1 looks like data`},
		{"Survey\na,b,c\n1,1,1\n0,0,0\n", "a=bool b=bool c=bool", "--header-row 2"},
	} {
		if _, err := loadDeclared(test.file, Selection{Types: strings.Fields(test.types)}); !errors.Is(err, ErrUndeclared) || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q with %s: %v, want %s", test.file, test.types, err, test.want)
		}
	}
	if _, err := loadDeclared("a\n1\nx\n", Selection{Types: []string{"a=bool"}, SkipBad: true}); !errors.Is(err, ErrUndeclared) {
		t.Errorf("skipping rows: %v", err)
	}
}
