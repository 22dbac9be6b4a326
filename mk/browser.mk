.PHONY: test-browser

test-browser: build tools/browser/node_modules ## Test the explorer in headless Chromium; needs Node.js and chromium
	QUINTET_BINARY=$(CURDIR)/bin/quintet node --test --test-reporter=spec tools/browser/explorer.test.js

tools/browser/node_modules: tools/browser/package-lock.json
	cd tools/browser && npm ci --no-audit --no-fund
	touch $@
