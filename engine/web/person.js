// Who is at this browser, and how their answers reach the server.
import { post } from './api.js'

/** The name that the server knows, or else the one that they have typed. @param {any} status */
export function nameOf(status) {
  return status.person ?? localStorage.getItem('voter') ?? ''
}

/** @param {string} name */
export function setName(name) {
  localStorage.setItem('voter', name.trim())
  dispatchEvent(new Event('named'))
}

/** @param {any} status @param {{audit?: boolean, onSaved?: () => void}} [options] @returns {import('./ballot.js').Voter} */
export function voterOf(status, { audit = false, onSaved = () => {} } = {}) {
  /** @param {string} path @param {any} mutant @param {object} more */
  async function send(path, { id, repository }, more) {
    const answer = await post(path, { id, repository: repository ?? '', ...more })
    onSaved()
    return answer
  }
  return {
    name: () => nameOf(status),
    setName,
    isCurator: status.role === 'curator',
    isBlind: audit,
    answer: (mutant, label, note, wasAudit) => send('feedback', mutant, { label, note, by: nameOf(status), audit: audit || wasAudit }),
    withdraw: (mutant, by) => send('feedback/withdraw', mutant, { by }),
  }
}
