// Lets a hook or a driver see each CommonJS module as it is loaded.
'use strict'

const Module = require('module')

/** @param {(request: string, parent: string, exported: any) => any} replace Gives what a `require` is to return. */
function onRequire(replace) {
  const load = Reflect.get(Module, '_load')
  Reflect.set(Module, '_load', function (/** @type {string} */ request, /** @type {any} */ parent, /** @type {unknown[]} */ ...rest) {
    return replace(request, parent?.filename ?? '', load.call(Module, request, parent, ...rest))
  })
}

module.exports = { onRequire }
