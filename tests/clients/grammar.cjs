// Reads a line with the TextMate grammar, by the library that VS Code uses, and prints each token's innermost scope as JSON.
'use strict'

const { readFileSync } = require('fs')
const oniguruma = require('vscode-oniguruma')
const { INITIAL, Registry, parseRawGrammar } = require('vscode-textmate')

async function main() {
  const [file, line] = process.argv.slice(2)
  await oniguruma.loadWASM(readFileSync(require.resolve('vscode-oniguruma/release/onig.wasm')))
  const loadGrammar = async () => parseRawGrammar(readFileSync(file, 'utf8'), file)
  const grammar = await new Registry({ onigLib: Promise.resolve(oniguruma), loadGrammar }).loadGrammar('source.arid')
  const { tokens } = grammar.tokenizeLine(line, INITIAL)
  console.log(JSON.stringify(Object.fromEntries(tokens.map((token) => [line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1)]))))
}

main()
