package zkvm_test

import (
	"fmt"
	"log"

	"github.com/quintet-chain/quintet/zkvm"
)

// Alice issues 100 tokens, keeps 70 and pays Bob 30, who then spends them.
func Example() {
	chain := zkvm.Options{ChainID: "example"}
	alice, bob := zkvm.NewSecretKey(), zkvm.NewSecretKey()
	token := zkvm.IssuedFlavor(alice.Predicate())
	kept, paid := zkvm.NewAmount(70, token), zkvm.NewAmount(30, token)
	alicesLock, bobsLock := zkvm.NewLock(alice.Predicate()), zkvm.NewLock(bob.Predicate())

	var b zkvm.Builder
	b.Nonce(alice.Predicate()).Issue(zkvm.NewAmount(100, token), alice.Predicate())
	b.Cloak(1, kept, paid).Output(1, bobsLock.Commitment()).Output(1, alicesLock.Commitment())
	tx, _, err := b.Build(chain, alice)
	if err != nil {
		log.Fatal(err)
	}

	result, err := zkvm.Verify(tx.Bytes(), chain)
	if err != nil {
		log.Fatal(err)
	}
	for _, entry := range result.Log {
		fmt.Printf("%T\n", entry)
	}

	coin := zkvm.Coin{Output: result.Outputs()[0], Lock: bobsLock, Amount: paid}
	_, _, err = new(zkvm.Builder).Spend(coin).Cloak(1, zkvm.NewAmount(31, token)).Retire().Build(chain, bob)
	fmt.Println("can Bob make 31 of it?", err == nil)
	// Output:
	// *zkvm.Nonce
	// *zkvm.Issue
	// *zkvm.Output
	// *zkvm.Output
	// can Bob make 31 of it? false
}
