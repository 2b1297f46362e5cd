format: 2
language: javascript
grammar: javascript
extensions: [js, jsx, mjs, cjs]
