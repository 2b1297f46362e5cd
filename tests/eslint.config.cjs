'use strict'

const { configs } = require('@eslint/js')
const globals = require('globals')

module.exports = [
  { ignores: ['tests/samples/**'] },
  configs.recommended,
  { files: ['**/*.cjs', '**/*.mjs'], languageOptions: { globals: globals.node } },
  { files: ['engine/web/*.js', 'tests/browser/team/*.cjs'], languageOptions: { globals: globals.browser } },
]
