.PHONY: generate-rns

generate-rns: ## Regenerate the assembly of the Filter VM's arithmetic
	go -C internal/crypto/rns/gen run . -part avx2 -pkg rns -out ../avx2_amd64.s -stubs ../avx2_amd64.go
	@! grep -E "\b[XY](1[6-9]|[23][0-9])\b" internal/crypto/rns/avx2_amd64.s # only AVX-512 has these registers
	go -C internal/crypto/rns/gen run . -part avx512 -pkg rns -out ../avx512_amd64.s -stubs ../avx512_amd64.go
