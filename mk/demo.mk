.PHONY: demo

demo: build ## Tour all five VMs on a throwaway testnet
	bin/quintet demo
