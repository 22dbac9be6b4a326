.PHONY: generate-rns bench-fhe

generate-rns: ## Regenerate the assembly of the Filter VM's arithmetic
	go -C internal/crypto/rns/gen run . -part avx2 -pkg rns -out ../avx2_amd64.s -stubs ../avx2_amd64.go
	@! grep -E "\b[XY](1[6-9]|[23][0-9])\b" internal/crypto/rns/avx2_amd64.s # only AVX-512 has these registers
	go -C internal/crypto/rns/gen run . -part avx512 -pkg rns -out ../avx512_amd64.s -stubs ../avx512_amd64.go

bench-fhe: bin/filtervm-release.test ## Time a 64-bit encrypted > on each path, against the protocol 1 release
	@go test -c -o bin/filtervm.test ./filtervm
	@for round in 1 2 3; do for path in release portable avx2 avx512; do \
		binary=bin/filtervm.test; [ $$path != release ] || binary=$<; \
		QUINTET_FHE=$$path $$binary -test.run '^$$' -test.bench Greater/64/quintet -test.benchtime 3x -test.cpu 1 2>&1 | sed "s/^/$$path /"; \
	done; done | awk '/warning/ { absent[$$1] = 1 } /FAIL|panic/ { print; failed = 1 } \
		/ns\/op/ && !absent[$$1] { if (!best[$$1]) paths[++n] = $$1; if (!best[$$1] || $$6 < best[$$1]) best[$$1] = $$6 } \
		END { for (i = 1; i <= n; i++) printf "%-9s %5.1f µs per row %5.2f times the release\n", paths[i], best[paths[i]], best["release"] / best[paths[i]]; exit failed }'

bin/filtervm-release.test:
	@set -e; source=$$(mktemp -d); trap 'rm -rf "$$source"' EXIT; \
	git archive -o "$$source/release.tar" $(RELEASE); tar -x -C "$$source" -f "$$source/release.tar"; \
	go -C "$$source" test -c -o "$(CURDIR)/$@" ./filtervm
