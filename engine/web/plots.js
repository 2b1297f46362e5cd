// Shares, drawn to scale.
import { percent, svg } from './dom.js'

/** A precision with its interval, beside the bar that it is held to. @param {any} score @param {number} bar */
export function interval({ precision, low, high }, bar) {
  const x = (/** @type {number} */ share) => 8 + share * 164
  const label = `${percent(precision)}, from ${percent(low)} to ${percent(high)}`
  return svg(
    'svg',
    { class: `plot ${precision < bar ? 'under' : 'over'}`, width: 180, height: 18, role: 'img', 'aria-label': label },
    svg('title', {}, label),
    svg('line', { class: 'axis', x1: x(0), x2: x(1), y1: 9, y2: 9 }),
    svg('line', { class: 'bar', x1: x(bar), x2: x(bar), y1: 0, y2: 18 }),
    svg('line', { class: 'range', x1: x(low), x2: x(high), y1: 9, y2: 9 }),
    svg('circle', { cx: x(precision), cy: 9, r: 5 }),
  )
}

/** The share of findings that were please-fix, in each of the last twelve months that have answers. @param {[string, any][]} months */
export function productivity(months) {
  const y = (/** @type {number} */ share) => 130 - share * 110
  const columns = months.slice(-12).flatMap(([month, { productivity: share, please_fix, not_useful }], at) => {
    const x = 84 + at * 76
    return [
      svg('rect', { x: x - 20, y: y(share), width: 40, height: y(0) - y(share), rx: 2 }),
      svg('text', { x, y: y(share) - 6 }, percent(share)),
      svg('text', { x, y: 147 }, month),
      svg('text', { x, y: 162 }, `${please_fix} of ${please_fix + not_useful}`),
    ]
  })
  const grid = [0, 0.5, 1].flatMap((share) => [
    svg('line', { class: 'axis', x1: 46, x2: 960, y1: y(share), y2: y(share) }),
    svg('text', { x: 22, y: y(share) + 4 }, percent(share)),
  ])
  const label = months.map(([month, row]) => `${month}: ${percent(row.productivity)}`).join(', ')
  return svg('svg', { class: 'plot over wide', viewBox: '0 0 970 170', role: 'img', 'aria-label': label }, grid, columns)
}
