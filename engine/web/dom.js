// Builds elements. Strings only ever become text nodes and attribute values, so no code or note is read as HTML.

/** @typedef {Node | string | number | false | null | undefined} Child */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Record<string, any>} attributes A function is a listener; false and null are left out.
 * @param {(Child | Child[])[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice(2), value)
    else if (value !== false && value !== null && value !== undefined) element.setAttribute(name, value)
  }
  for (const child of children.flat()) {
    if (child || child === 0) element.append(typeof child === 'number' ? child.toLocaleString('en') : child)
  }
  return element
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Record<string, any>} attributes
 * @param {(Child | Child[])[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children)
}

/** @param {string} tag @param {Record<string, any>} attributes @param {(Child | Child[])[]} children */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children)
}

/** Prose in which backticks mark code. As in Markdown, code that has backticks stands between longer runs of them. @param {string} text */
export function prose(text) {
  const parts = text.split(/(?<!`)(`+)(?!`)([^]+?)(?<!`)\1(?!`)/)
  return parts.flatMap((part, at) => (at % 3 === 0 ? part : at % 3 === 2 ? h('code', {}, part.replace(/^ (.*`.*) $/s, '$1')) : []))
}

/** @param {{text: string, rules: string | null}[]} pieces */
export function marked(pieces) {
  return pieces.map(({ text, rules }) => (rules ? h('mark', { title: rules }, text) : text))
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`
}

/** @param {number | null} share */
export function percent(share) {
  return share === null ? 'unknown' : `${Math.round(share * 100)}%`
}

/** A heading that begins with `#` is of numbers. @param {string[]} headings @param {(Child | Child[])[][]} rows */
export function table(headings, rows) {
  const side = headings.map((heading) => ({ class: heading.startsWith('#') && 'number' }))
  const head = h('tr', {}, headings.map((heading, at) => h('th', side[at], heading.replace('#', ''))))
  const body = rows.map((cells) => h('tr', {}, cells.map((cell, at) => h('td', { ...side[at], 'data-heading': headings[at].replace('#', '') }, cell))))
  return h('div', { class: 'box' }, h('table', {}, h('thead', {}, head), h('tbody', {}, body)))
}

/** j and k move among the cards; any other key presses the focused card's button for it. */
export function listenToKeys() {
  document.addEventListener('keydown', (event) => {
    const target = /** @type {HTMLElement} */ (event.target)
    if (event.ctrlKey || event.metaKey || event.altKey || target.matches('input, textarea, select')) return
    const cards = [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll('article'))].filter((card) => card.checkVisibility())
    const at = cards.findIndex((card) => card.contains(target))
    const step = { j: 1, k: -1 }[event.key]
    if (step) cards[Math.max(at + step, 0)]?.focus()
    else [...(cards[at]?.querySelectorAll('button') ?? [])].find((button) => button.ariaKeyShortcuts === event.key)?.click()
  })
}
