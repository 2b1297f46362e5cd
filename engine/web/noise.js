// The noise that no rule catches, and the rules that would.
import { get } from './api.js'
import { cited } from './cited.js'
import { counted, h, prose } from './dom.js'
import { voterOf } from './person.js'
import { PAGE_SIZE, address, pager } from './place.js'

const MOST_SUGGESTED = 10

/** @param {any} suggestion */
function suggested({ id, text, count }) {
  return h(
    'section',
    { class: 'card', id },
    h('p', {}, h('b', {}, id), ` would remove ${counted(count, 'not-useful mutant')}. `, h('a', { href: address(`playground/${id}`) }, 'Try it')),
    h('pre', {}, text),
  )
}

/** @type {import('./app.js').Page} */
export async function noise({ parameters: { repository, offset }, status, drawAgain }) {
  const [{ count, mutants }, { suggestions, pending }] = await Promise.all([
    get('noise', { repository, offset, limit: PAGE_SIZE }),
    get('suggestions', { repository, wait: false, limit: MOST_SUGGESTED }),
  ])
  if (pending) drawAgain()
  const help = 'Each is a shadow rule that hides no please-fix mutant. `xeric rules suggest --server URL --write` saves them.'
  const heading = pending && !suggestions.length ? 'Looking for rules to suggest…' : counted(suggestions.length, 'suggested rule')
  return [
    h('h1', {}, 'Noise'),
    h(
      'div',
      { id: 'suggestions', 'data-live': '' },
      h('h2', {}, heading, pending && suggestions.length > 0 && h('span', { class: 'dim' }, ' from before the latest answers')),
      suggestions.length > 0 && h('p', { class: 'dim' }, prose(help)),
      suggestions.map(suggested),
    ),
    h('h2', { id: 'count', 'data-live': '' }, `${counted(count, 'not-useful mutant')} that no active rule catches`),
    ...mutants.map((/** @type {any} */ mutant) => cited(mutant, voterOf(status))),
    pager(count),
  ]
}
