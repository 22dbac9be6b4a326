.PHONY: generate-curve test-generated test-portable

generate-curve: ## Regenerate the curve's and the transcript's assembly
	go -C internal/crypto/curve/gen run . -part avx2 -out ../simd/avx2_amd64.s
	@! grep -E "\b[XY](1[6-9]|[23][0-9])\b" internal/crypto/curve/simd/avx2_amd64.s # only AVX-512 has these registers
	go -C internal/crypto/curve/gen run . -part ifma -out ../simd/ifma_amd64.s
	go -C internal/crypto/curve/gen run . -part scalar -out ../vector_amd64.s
	go -C internal/crypto/curve/gen run . -part keccak -out ../../transcript/keccak_amd64.s

test-generated: generate-curve generate-rns ## Check that the committed assembly is what the generator writes
	git diff --exit-code --stat -- '*.s' '*_amd64.go'

test-portable: ## Test the cryptography and ZkVM with no assembly
	go test -tags purego ./internal/crypto/... ./zkvm/...
