// The noise that no rule catches, and the rules that would.
import { ask } from './api.js'
import { counted, h, prose } from './dom.js'
import { cited } from './rules.js'

/** @param {any} suggestion */
function suggested({ id, text, removes }) {
  return h(
    'article',
    { class: 'card', id, tabindex: 0 },
    h('p', {}, h('b', {}, id), ` would remove ${counted(removes.length, 'not-useful mutant')}. `, h('a', { href: `#/playground/${id}` }, 'Try it')),
    h('pre', {}, text),
  )
}

export async function noise() {
  const [{ uncaught }, { suggestions }] = await Promise.all([ask('scores'), ask('suggestions')])
  const help = 'Each is a shadow rule that hides no please-fix mutant. `xeric rules suggest --write` saves them.'
  return [
    h('h1', {}, 'Noise'),
    h('h2', {}, counted(suggestions.length, 'suggested rule')),
    suggestions.length > 0 && h('p', { class: 'dim' }, prose(help)),
    ...suggestions.map(suggested),
    h('h2', {}, `${counted(uncaught.length, 'not-useful mutant')} that no active rule catches`),
    ...uncaught.map(cited),
  ]
}
