// A mutant away from its run, as the curator's pages show it.
import { card, diff } from './card.js'
import { h } from './dom.js'
import { address } from './place.js'

/** @param {any} mutant @param {import('./ballot.js').Voter} voter */
export function cited(mutant, voter) {
  const { path, line, repository, run, id, label, votes } = mutant
  const place = h(
    'p',
    { class: 'row' },
    h('code', {}, `${path}:${line}`),
    repository && h('span', { class: 'dim' }, repository),
    run && h('a', { href: address(`runs/${run}`, { mutant: id }) }, `Run ${run}`),
  )
  return card(mutant, votes && { label, votes }, voter, place, diff(mutant))
}
