.PHONY: lint-js test-browser

lint-js: tools/browser/node_modules ## Type-check and lint all JavaScript; needs Node.js
	tools/browser/node_modules/.bin/tsc -p tools/browser/tsconfig.explorer.json
	tools/browser/node_modules/.bin/tsc -p tools/browser/tsconfig.json
	tools/browser/node_modules/.bin/eslint --config tools/browser/eslint.config.js --max-warnings 0 internal/explorer/static tools/browser examples/shop

test-browser: build tools/browser/node_modules ## Test the explorer in headless Chromium; needs Node.js and chromium
	QUINTET_BINARY=$(CURDIR)/bin/quintet node --test --test-reporter=spec tools/browser/explorer.test.js

tools/browser/node_modules: tools/browser/package-lock.json
	cd tools/browser && npm ci --no-audit --no-fund
	touch $@
