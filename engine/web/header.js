// The bar at the top: the pages, the repository that they are about, and who is signed in.
import { get, token } from './api.js'
import { h } from './dom.js'
import { nameOf, setName } from './person.js'
import { address, changed, here } from './place.js'
import { repositoryName } from './provenance.js'

const part = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (document.getElementById(id))
const [chooser, name, person, signOut, snapshot] = ['repository', 'voter', 'person', 'sign-out', 'snapshot'].map(part)
// What the list of repositories was made from.
let listed = ''

/** @param {string} revision */
async function listRepositories(revision) {
  const chosen = here().parameters.repository ?? ''
  if (listed === `${revision} ${chosen}` || (document.activeElement === chooser && chooser.value === chosen)) return
  /** @type {any[]} */
  const all = (await get('repositories')).repositories
  listed = `${revision} ${chosen}`
  if (chosen && !all.some((own) => own.name === chosen)) all.push({ name: chosen })
  const options = all.map((own) => h('option', { value: own.name, selected: own.name === chosen }, repositoryName(own.name, own.folder)))
  chooser.replaceChildren(h('option', { value: '' }, 'All repositories'), ...options)
  chooser.hidden = !all.length
}

/** Without a status, nobody is signed in. @param {string} page @param {any} [status] */
export async function showHeader(page, status) {
  for (const link of /** @type {NodeListOf<HTMLAnchorElement>} */ (document.querySelectorAll('nav a'))) {
    link.setAttribute('href', address(link.dataset.page ?? ''))
    link.ariaCurrent = link.dataset.page === page ? 'page' : null
  }
  snapshot.textContent = status?.snapshot.slice(0, 8) ?? ''
  person.textContent = status?.person ?? ''
  name.hidden = !status || Boolean(status.person)
  if (status && document.activeElement !== name) name.value = nameOf(status)
  signOut.hidden = !status?.has_token
  if (status) return listRepositories(status.revision)
  chooser.hidden = true
  listed = ''
}

/** @param {() => void} refresh */
export function listenToHeader(refresh) {
  name.addEventListener('change', () => setName(name.value))
  addEventListener('named', refresh)
  chooser.addEventListener('change', () => {
    const { page, id } = here()
    // A run is of one repository, and a place in one list means nothing in another.
    location.hash = page === 'runs' && id ? address('runs', { repository: chooser.value }) : changed({ repository: chooser.value, offset: '', before: '' })
  })
  signOut.addEventListener('click', () => {
    token.remove()
    setName('')
  })
}
