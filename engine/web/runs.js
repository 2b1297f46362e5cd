// The reviewer's pages: the list of runs, and one run.
import { answering, ask } from './api.js'
import { change } from './change.js'
import { h, prose, table } from './dom.js'

/** @param {string} id */
export async function runs(id) {
  if (id) return change(await ask(`runs/${encodeURIComponent(id)}/view`), answering(false))
  /** @type {any[]} */
  const all = (await ask('runs')).runs
  const rows = all.map(({ id, time, commit, files, funnel }) => [
    h('a', { id: `run-${id}`, href: `#/runs/${id}` }, `Run ${id}`),
    new Date(time).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' }),
    h('code', {}, commit?.slice(0, 8)),
    files,
    funnel.changed_lines,
    funnel.mutants,
    h('b', {}, funnel.shown),
  ])
  const none = h('p', {}, prose('There are none yet. Run `xeric run` in this project, or `xeric run --server URL` elsewhere.'))
  return [h('h1', {}, 'Runs'), rows.length ? table(['Run', 'When', 'Commit', 'Files', '#Lines', '#Mutants', '#Findings'], rows) : none]
}
