.PHONY: bench-publish

bench-publish: build bin/quintet-release ## Publish the census on four validators, with the release and with this build (CENSUS=adult.csv)
	@test -f "$(CENSUS)" || { echo "set CENSUS to the path of adult.csv; docs/performance.md says where to get it" >&2; exit 1; }
	QUINTET_CENSUS="$(abspath $(CENSUS))" QUINTET_RELEASE="$(CURDIR)/bin/quintet-release" QUINTET_CURRENT="$(CURDIR)/bin/quintet" \
		go test ./wallet/publish -run '^$$' -bench Census -benchtime 1x
