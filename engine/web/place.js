// The address of a page: `#/PAGE/ID?PARAMETERS`. The chosen repository goes from page to page.
import { queryOf } from './api.js'
import { h } from './dom.js'

/** @returns {{page: string, id: string, parameters: Record<string, string>}} */
export function here() {
  const [path, query = ''] = location.hash.split('?')
  const [, page = '', id = ''] = path.split('/')
  const decoded = new URLSearchParams(`id=${id.replaceAll('+', '%2B')}`).get('id') ?? ''
  return { page, id: decoded, parameters: Object.fromEntries(new URLSearchParams(query)) }
}

/** @param {string} path @param {Record<string, any>} [parameters] */
export function address(path, parameters = {}) {
  return `#/${path}${queryOf({ repository: here().parameters.repository, ...parameters })}`
}

/** This page, with some parameters changed. @param {Record<string, any>} changes */
export function changed(changes) {
  const { page, id, parameters } = here()
  return address([page || 'runs', encodeURIComponent(id)].filter(Boolean).join('/'), { ...parameters, ...changes })
}

export const PAGE_SIZE = 50

/** Links to the parts of a list before and after this one. @param {number} count */
export function pager(count) {
  const offset = Number(here().parameters.offset) || 0
  const end = Math.min(offset + PAGE_SIZE, count)
  return (
    (offset > 0 || end < count) &&
    h(
      'p',
      { class: 'row' },
      offset > 0 && h('a', { href: changed({ offset: Math.max(offset - PAGE_SIZE, 0) }) }, 'Previous'),
      h('span', { class: 'dim' }, Math.min(offset + 1, count), ' to ', end, ' of ', count),
      end < count && h('a', { href: changed({ offset: end }) }, 'Next'),
    )
  )
}
