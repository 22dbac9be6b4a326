// Command quintet is the node, the wallet and the tools of the Quintet chain.
package main

import "github.com/quintet-chain/quintet/cli"

func main() { cli.Main() }
