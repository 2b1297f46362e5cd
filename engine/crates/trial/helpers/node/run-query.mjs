// A resolve hook for mocha's driver. It hands a test file's query on to the project's modules, so that they are loaded anew too.

const QUERY = 'xeric-run'

/** @type {import('node:module').ResolveHook} */
export async function resolve(specifier, context, next) {
  const found = await next(specifier, context)
  const run = context.parentURL && new URL(context.parentURL).searchParams.get(QUERY)
  if (!run || !found.url.startsWith('file:') || found.url.includes('/node_modules/')) return found
  const url = new URL(found.url)
  url.searchParams.set(QUERY, run)
  return { ...found, url: url.href }
}
