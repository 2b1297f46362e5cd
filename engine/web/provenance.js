// Where a run is from, and how it differs from a whole one.
import { h } from './dom.js'

/** One that has no remote is named by its first commit, which tells people little. @param {string} name @param {string} [folder] */
export function repositoryName(name, folder) {
  return name.startsWith('git:') && folder ? `${folder} (${name.slice(4, 10)})` : name
}

/** Each way in which it is not a whole run, as a word and as a sentence. @param {any} run @returns {string[][]} */
export function caveats({ failure, partial, shard, named }) {
  return [
    failure && ['failed', `The tests could not be run to the end: ${failure}`],
    partial && !failure && ['cut short', 'This run was cut short, so it may lack findings.'],
    shard?.count > 1 && [`shard ${shard.index}/${shard.count}`, `This is shard ${shard.index} of ${shard.count}, and has only a part of the run's mutants.`],
    named && ['recheck', 'This run tried only some earlier findings again.'],
  ].filter(Boolean)
}

/** @param {any} run */
export function branchOf({ provenance }) {
  return [provenance?.branch && h('code', {}, provenance.branch), provenance?.request && h('span', { class: 'chip' }, `request ${provenance.request}`)]
}

/** @param {any} run */
export function commitOf({ commit, provenance }) {
  return [
    commit && h('code', { class: 'dim' }, commit.slice(0, 8)),
    provenance?.subject && ` ${provenance.subject}`,
    provenance?.uncommitted && h('span', { class: 'chip caveat' }, 'uncommitted work'),
  ]
}

/** @param {any} run */
export function provenanceOf(run) {
  /** @type {[string, any[]][]} */
  const facts = [
    ['Repository', [run.repository ? repositoryName(run.repository, run.provenance?.folder) : run.provenance?.folder]],
    ['Branch', branchOf(run)],
    ['Commit', commitOf(run)],
    ['Author', [run.provenance?.author]],
  ]
  const known = facts.filter(([, parts]) => parts.some(Boolean))
  return h('dl', { class: 'facts' }, known.map(([name, parts]) => h('div', {}, h('dt', {}, name), h('dd', {}, parts))))
}
