// Paths are relative to the repository's root, where 'make lint-js' runs.

import js from "@eslint/js";
import globals from "globals";

/** @type {import("eslint").Linter.Config[]} */
export default [
  { ignores: ["tools/browser/generated/**"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-eval": "error", "no-implied-eval": "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["internal/explorer/static/**"], languageOptions: { globals: globals.browser } },
  { files: ["tools/browser/**", "examples/shop/**"], languageOptions: { globals: globals.nodeBuiltin } },
  // A test's page.evaluate callbacks run in the browser.
  { files: ["tools/browser/*.test.js"], languageOptions: { globals: globals.browser } },
];
