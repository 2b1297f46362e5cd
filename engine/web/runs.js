// The reviewer's pages: the list of runs, and one run.
import { get } from './api.js'
import { change } from './change.js'
import { h, prose, table } from './dom.js'
import { voterOf } from './person.js'
import { PAGE_SIZE, address, changed } from './place.js'
import { branchOf, caveats, commitOf, repositoryName } from './provenance.js'

const FILTERS = { branch: 'Branch', commit: 'Commit or subject', author: 'Author', request: 'Request' }

/** @param {Record<string, string>} parameters */
function filters(parameters) {
  /** @param {Event} event */
  function onchange(event) {
    event.preventDefault()
    location.hash = changed({ ...Object.fromEntries(new FormData(form)), before: '' })
  }
  const fields = Object.entries(FILTERS).map(([name, label]) =>
    h('input', { id: `filter-${name}`, name, type: name === 'request' ? 'number' : 'search', min: 1, placeholder: label, 'aria-label': label, value: parameters[name] }),
  )
  const states = Object.entries({ '': 'Committed or not', false: 'Committed', true: 'Uncommitted' })
  const options = states.map(([value, text]) => h('option', { value, selected: value === (parameters.uncommitted ?? '') }, text))
  const work = h('select', { id: 'filter-uncommitted', name: 'uncommitted', 'aria-label': 'Work' }, options)
  const form = h('form', { class: 'row filters', onchange, onsubmit: onchange }, fields, work, h('button', {}, 'Filter'))
  return form
}

/** @param {any} run */
function row(run) {
  const { id, time, repository, provenance, files, funnel, fixed } = run
  const small = (/** @type {any} */ text) => h('div', { class: 'dim small' }, text)
  const chips = caveats(run).map(([word, why]) => h('span', { class: `chip ${word === 'failed' ? 'failed' : 'caveat'}`, title: why }, word))
  return [
    [h('a', { id: `run-${id}`, href: address(`runs/${id}`) }, `Run ${id}`), small(new Date(time).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' }))],
    [repository ? repositoryName(repository, provenance?.folder) : provenance?.folder, h('div', {}, branchOf(run))],
    [h('div', {}, commitOf(run)), small([provenance?.author, files].filter(Boolean).join(' · '))],
    funnel.mutants,
    [run.failure && !funnel.shown ? '' : h('b', {}, funnel.shown), h('div', {}, chips, fixed > 0 && h('span', { class: 'chip killed' }, fixed, ' fixed'))],
  ]
}

/** @param {Record<string, string>} parameters */
async function list(parameters) {
  /** @type {any[]} */
  const found = (await get('runs', { ...parameters, limit: PAGE_SIZE + 1 })).runs
  const shown = found.slice(0, PAGE_SIZE)
  const none = Object.keys(parameters).length ? 'No run fits these filters.' : 'There are none yet. Run `xeric run` in this project, or `xeric run --server URL` elsewhere.'
  const pages = [
    parameters.before && h('a', { href: changed({ before: '' }) }, 'Latest'),
    found.length > PAGE_SIZE && h('a', { href: changed({ before: shown.at(-1).id }) }, 'Older'),
  ]
  const body = shown.length ? table(['Run', 'Repository', 'Commit', '#Mutants', '#Findings'], shown.map(row)) : h('p', {}, prose(none))
  return [h('h1', {}, 'Runs'), filters(parameters), h('div', { id: 'runs', 'data-live': '' }, body, h('p', { class: 'row' }, pages))]
}

/** @type {import('./app.js').Page} */
export async function runs({ id, parameters, status }) {
  return id ? change(await get(`runs/${encodeURIComponent(id)}/view`), voterOf(status)) : list(parameters)
}
